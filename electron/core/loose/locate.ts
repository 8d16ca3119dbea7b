import { KeygroveError } from '../../../shared/errors';
import type { Place } from '../../../shared/key-formats';
import { keyIdOf } from '../../../shared/text';
import type { Master, Subkey } from '../../../shared/tree';
import { nameOf } from '../certificates/evaluate';
import type { Keyring } from '../keyring/keyring';
import { ghostOf, looseDocument, masterOf } from '../keyring/loose/document';
import { filingOf, type LooseKey, looseStore } from '../keyring/loose/store';
import { findKeys, type Match, onlyMatch, selectKeys } from '../keyring/select';
import { type Observer, stateOf } from '../keyring/survey';
import { buildTree } from '../keyring/tree';
import { locate } from '../keys/parts';
import { materialIdOf, type PublicKey } from '../pgp/public-key';
import { holdsSecret, protectionOf } from '../pgp/secret-key';
import { sshFingerprintOf } from '../pgp/ssh-public-key';
import { looseSecretOf } from '../secrets/loose-secrets';
import type { StoredSecret } from '../secrets/stored-secret';

/** A subkey of a master, or with `master` null a loose key, wherever it is shown. */
export interface KeyAddress {
  master: string | null;
  fingerprint: string;
}

/** One key without its master: what an SSH or PEM file can hold. */
export interface SingleKey extends KeyAddress {
  key: PublicKey;
  materialId: string;
  tag: string | null;
  comment: string | null;
  secret: StoredSecret | null;
}

export function addressOf(master: Master | null, { loose, fingerprint }: Subkey): KeyAddress {
  return loose
    ? { master: null, fingerprint: loose.fingerprint }
    : { master: master?.fingerprint ?? null, fingerprint };
}

export function requireLooseKey(keyring: Keyring, fingerprint: string): LooseKey {
  const key = looseStore(keyring).keys.find((loose) => loose.fingerprint === fingerprint);
  if (!key) throw new KeygroveError('not-found', `${fingerprint} is not a loose key of this keyring.`);
  return key;
}

export function singleKeyAt(observer: Observer, { master, fingerprint }: KeyAddress): SingleKey {
  const { keyring } = observer;
  const { tag, comment } = filingOf(keyring, fingerprint);
  if (master === null) {
    const loose = requireLooseKey(keyring, fingerprint);
    const { key, materialId } = loose;
    return { master, fingerprint, key, materialId, tag, comment, secret: looseSecretOf(keyring, loose) };
  }
  const state = stateOf(observer, master);
  const { subject } = locate(
    keyring.certificate(master),
    master === fingerprint ? 'master' : { subkey: fingerprint },
  );
  const [key, packet] = [subject.subkey ?? subject.primary, keyring.secrets(master).get(fingerprint)];
  return {
    master,
    fingerprint,
    key,
    materialId: materialIdOf(key),
    tag: state.subkeys.find(({ facts }) => facts.fingerprint === fingerprint)?.binding.tag ?? null,
    comment: comment ?? `openpgp:0x${keyIdOf(fingerprint).slice(-8)}`,
    secret:
      packet && holdsSecret(protectionOf(packet)) ? { packet, owner: master, label: nameOf(state) } : null,
  };
}

/** Loose keys come before masters' subkeys of the same material, and also go by their comments. */
export function selectSingleKeys(observer: Observer, name: string): Match[] {
  const tree = buildTree(observer);
  const commented = looseStore(observer.keyring)
    .keys.filter(({ fingerprint }) => filingOf(observer.keyring, fingerprint).comment === name)
    .flatMap(({ fingerprint }) => findKeys(tree, `fp:${fingerprint}`))
    .filter(({ subkey }) => subkey?.loose);
  const named = findKeys(tree, name).some(({ subkey }) => subkey) || commented.length === 0;
  const matches = named ? selectKeys(observer, name) : commented;
  const loose = matches.filter(({ subkey }) => subkey?.loose);
  const isCopy = ({ subkey }: Match): boolean =>
    loose.some(
      (one) =>
        one.subkey !== subkey &&
        (one.subkey?.fingerprint === subkey?.fingerprint ||
          (subkey?.sshFingerprint && one.subkey?.sshFingerprint === subkey.sshFingerprint)),
    );
  return matches.filter((match) => !isCopy(match));
}

/** The one subkey or loose key that a KEY names. */
export function selectSingleKey(observer: Observer, name: string): KeyAddress {
  const match = onlyMatch(name, selectSingleKeys(observer, name));
  if (match.subkey) return addressOf(match.master, match.subkey);
  throw new KeygroveError(
    'invalid-argument',
    `"${name}" is a master, and this needs a subkey or a loose key.`,
  );
}

/** A key whose ghost or master has gone is an orphan. */
export function effectivePlace(keyring: Keyring, place: Place): Place {
  const isGhost = keyring.read(looseDocument).ghosts.some(({ userId }) => userId === ghostOf(place));
  return isGhost || keyring.snapshot.facts.has(masterOf(place) ?? '') ? place : null;
}

export function isSamePlace(a: Place, b: Place): boolean {
  return masterOf(a) === masterOf(b) && ghostOf(a) === ghostOf(b);
}

export function describePlace(observer: Observer, place: Place): string {
  if (!place) return 'Orphans';
  return 'ghost' in place ? `the ghost ${place.ghost}` : nameOf(stateOf(observer, place.master));
}

/** "ed25519 SHA256:…": how a person can tell it from another with ssh-keygen -l. */
export function describeKey(key: PublicKey): string {
  return `${key.algorithm} ${sshFingerprintOf(key) ?? key.fingerprint}`;
}
