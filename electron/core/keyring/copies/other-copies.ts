/** The copies of secrets that differ from those in use, and what the user is told about them. */
import { type OtherCopy, PLACE_NAMES } from '../../../../shared/api/backup';
import { hasCode, KeygroveError, toFailure } from '../../../../shared/errors';
import { keyIdOf } from '../../../../shared/text';
import { nameOf } from '../../certificates/evaluate';
import { userIdText } from '../../pgp/certificate';
import { type Packet, Tag } from '../../pgp/packets';
import { materialIdOf, parsePublicKey, type PublicKey } from '../../pgp/public-key';
import { compareCopies } from '../../pgp/secret-copies';
import { holdsSecret, protectionOf } from '../../pgp/secret-key';
import type { KeyringContext } from '../context';
import type { Keyring } from '../keyring';
import { filingOf, labelOf, looseStore } from '../loose/store';
import { type Observer, stateOf } from '../survey';
import { type CopiedSecret, readCopyFiles, type SecretCopy, writtenAt } from './copy-files';

/** A secret that Keygrove signs and decrypts with. `owner` is its master, or the loose key. */
export interface SecretInUse {
  owner: string;
  isLoose: boolean;
  packet: Packet;
}

const REMEMBERED_OFFERS = 1000;
const offers = new WeakMap<Keyring, Map<string, SecretCopy>>();

/** Lets the user choose a copy that an import has read and not stored. It is held in memory only. */
export function offerCopy(keyring: Keyring, copy: Omit<SecretCopy, 'place' | 'path'>): void {
  const offered = offers.get(keyring) ?? new Map<string, SecretCopy>();
  offers.set(keyring, offered.set(copy.id, { ...copy, place: 'source', path: null }));
  for (const oldest of [...offered.keys()].slice(0, -REMEMBERED_OFFERS)) offered.delete(oldest);
}

export function withdrawOffer(keyring: Keyring, id: string): void {
  offers.get(keyring)?.delete(id);
}

/** That of `master` where it has one; else the same key material as a loose key, or as any master's subkey. */
export function secretInUse(
  keyring: Keyring,
  master: string | undefined,
  key: PublicKey,
): SecretInUse | null {
  const inFile = (owner: string, fingerprint: string): SecretInUse[] => {
    const isHeld = holdsSecret(keyring.snapshot.secrets.get(owner)?.get(fingerprint));
    const packet = isHeld && keyring.secrets(owner).get(fingerprint);
    return packet ? [{ owner, isLoose: false, packet }] : [];
  };
  const [own] = master ? inFile(master, key.fingerprint) : [];
  if (own) return own;
  const materialId = materialIdOf(key);
  const loose = looseStore(keyring).keys.find((one) => one.materialId === materialId);
  if (loose?.secret) return { owner: loose.fingerprint, isLoose: true, packet: loose.secret };
  const [bound] = [...keyring.snapshot.secrets.keys()].flatMap((owner) =>
    (keyring.snapshot.facts.get(owner)?.subkeys ?? [])
      .filter((subkey) => subkey.materialId === materialId)
      .flatMap(({ fingerprint }) => inFile(owner, fingerprint)),
  );
  return bound ?? null;
}

export interface ComparedSecret extends CopiedSecret {
  inUse: SecretInUse | null;
}

/** A copy, with only the secrets that are not in use as they stand. */
export interface ComparedCopy extends SecretCopy {
  secrets: ComparedSecret[];
}

function compared(keyring: Keyring, copy: SecretCopy): ComparedCopy {
  const secrets = copy.secrets
    .map((secret) => ({ ...secret, inUse: secretInUse(keyring, copy.certificate?.fingerprint, secret.key) }))
    .filter(({ packet, inUse }) => !packet || compareCopies(inUse?.packet, packet) !== 'same');
  return { ...copy, secrets };
}

/** A deleted secret that has no counterpart in use is plain trash, and is not among these. */
export function otherCopies(keyring: Keyring): ComparedCopy[] {
  return readCopyFiles(keyring)
    .map((copy) => compared(keyring, copy))
    .filter(({ place, secrets }) => secrets.some(({ inUse }) => inUse || place !== 'trash'));
}

function withOffers(keyring: Keyring, ids: readonly string[]): ComparedCopy[] {
  const offered = ids
    .flatMap((id) => offers.get(keyring)?.get(id) ?? [])
    .map((one) => compared(keyring, one));
  return [...offered.filter(({ secrets }) => secrets.length > 0), ...otherCopies(keyring)];
}

export function requireCopy(keyring: Keyring, id: string): ComparedCopy {
  const copy = withOffers(keyring, [id]).find((one) => one.id === id);
  if (copy) return copy;
  throw new KeygroveError('not-found', `There is no other copy ${id}.`, '"keygrove copies" lists them.');
}

export function labelOfCopy(
  observer: Observer,
  copy: Pick<SecretCopy, 'fingerprint' | 'certificate'>,
): string {
  const { fingerprint, certificate } = copy;
  if (!certificate) return labelOf(fingerprint, filingOf(observer.keyring, fingerprint));
  if (observer.keyring.snapshot.facts.has(fingerprint)) return nameOf(stateOf(observer, fingerprint));
  const user = certificate.users.find(({ packet }) => packet.tag === Tag.userId);
  return user ? userIdText(user.packet) : `key ${keyIdOf(fingerprint)}`;
}

/** Those that the home holds; with `ids`, those of the same keys as these, and these themselves. */
export function describeCopies(observer: Observer, ids?: readonly string[]): OtherCopy[] {
  const all = withOffers(observer.keyring, [...new Set(ids)]);
  const wanted = new Set(
    all.filter(({ id }) => !ids || ids.includes(id)).map(({ fingerprint }) => fingerprint),
  );
  return all
    .filter(({ fingerprint }) => wanted.has(fingerprint))
    .map(({ id, fingerprint, place, path, secrets, certificate }) => ({
      id,
      fingerprint,
      label: labelOfCopy(observer, { fingerprint, certificate }),
      place,
      path,
      since: path && writtenAt(observer.keyring, path),
      keys: secrets.map(({ key }) => key.fingerprint),
      unprotected: secrets.some(({ isClear }) => isClear),
    }));
}

/** Whether the copy gives away a secret that is in use under a passphrase. */
export function undoesProtection({ secrets }: ComparedCopy): boolean {
  return secrets.some(
    ({ isClear, inUse }) => isClear && inUse && protectionOf(inUse.packet) === 'passphrase',
  );
}

export function choicesFor(id: string): string {
  return `"keygrove copies try ${id}" tests its passphrase, and "keygrove copies use ${id}" takes it instead.`;
}

/** The command that gets rid of a copy, or takes the first step to it. */
export function removalOf({ id, place }: Pick<SecretCopy, 'id' | 'place'>): string {
  return `keygrove ${place === 'trash' ? 'trash empty' : 'copies discard'} ${id}`;
}

function copiesOf(keyring: Keyring, keys: readonly PublicKey[]): ComparedCopy[] {
  const materials = new Set(keys.map(materialIdOf));
  return otherCopies(keyring)
    .map((copy) => ({ ...copy, secrets: copy.secrets.filter(({ key }) => materials.has(materialIdOf(key))) }))
    .filter(({ secrets }) => secrets.length > 0);
}

export function warnOfCopy(context: KeyringContext, copy: ComparedCopy): void {
  const state = copy.secrets.some(({ isClear }) => isClear)
    ? 'without a passphrase'
    : 'under an earlier passphrase';
  context.notify({
    level: 'warning',
    message: `A copy of the secret key of ${labelOfCopy(context, copy)} is still ${PLACE_NAMES[copy.place]}, ${state}. "${removalOf(copy)}" removes it.`,
  });
}

/** Call it once `keys` have a new passphrase, which their other copies do not get. */
export function warnOfOlderCopies(context: KeyringContext, keys: readonly PublicKey[]): void {
  for (const copy of copiesOf(context.keyring, keys)) warnOfCopy(context, copy);
}

/** Call it once these secrets are deleted: the user takes them for gone from this computer. */
export function warnOfLeftCopies(context: KeyringContext, deleted: readonly PublicKey[]): void {
  for (const copy of deleted.length > 0 ? copiesOf(context.keyring, deleted) : []) {
    if (copy.place === 'trash' || copy.secrets.every(({ inUse }) => inUse)) continue;
    context.notify({
      level: 'warning',
      message: `Another copy of the secret key of ${labelOfCopy(context, copy)} is still ${PLACE_NAMES[copy.place]}. "${removalOf(copy)}" moves it to the trash.`,
    });
  }
}

/** Adds to a wrong-passphrase error that the passphrase may belong to another copy of `secret`. */
export async function pointingAtCopies<Value>(
  keyring: Keyring,
  secret: Packet,
  opening: Promise<Value>,
): Promise<Value> {
  try {
    return await opening;
  } catch (error) {
    const [copy] = hasCode(error, 'bad-passphrase') ? copiesOf(keyring, [parsePublicKey(secret)]) : [];
    if (!copy) throw error;
    throw new KeygroveError(
      'bad-passphrase',
      toFailure(error).message,
      `Another copy of this secret is ${PLACE_NAMES[copy.place]}, and may open. See "keygrove copies", or Settings > Backup and trash.`,
    );
  }
}
