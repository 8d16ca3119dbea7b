import type { Place } from '../../../shared/key-formats';
import { changeKeyring } from '../keyring/change';
import { stageDamagedSecrets } from '../keyring/copies/keep-secrets';
import type { Keyring } from '../keyring/keyring';
import { emptyFiling, type Filing, looseDocument } from '../keyring/loose/document';
import {
  type LooseKey,
  publicSubkeyPacket,
  serializeLooseKey,
  stagedLooseKeys,
  toLooseKey,
  writeLooseKey,
} from '../keyring/loose/store';
import type { Transaction } from '../keyring/transaction';
import type { Component } from '../pgp/certificate';
import { makePacket, type Packet, Tag } from '../pgp/packets';
import { isSecretPacket, materialIdOf, parsePublicKey, type PublicKey } from '../pgp/public-key';
import { type CopyVerdict, weighCopies } from '../pgp/secret-copies';
import { holdsSecret, protectionOf, protectSecret, type UnlockedKey, unlockSecret } from '../pgp/secret-key';
import type { Context } from '../secrets/context';
import { knownPassphrases } from '../secrets/known-passphrases';

/** A key on its way into loose/: a public or secret subkey packet, and what is known about it. */
export interface IncomingLoose extends Component {
  /** These two apply where the key has none yet. */
  tag?: string | null;
  comment?: string | null;
  /** Applies to a new key. */
  place?: Place;
}

export interface PlannedLoose {
  key: LooseKey;
  filing: Filing;
  status: 'new' | 'updated' | 'unchanged';
  changes: string[];
  newSecret: boolean;
  /** Set where a master's secret file has this key already; nothing is stored then. */
  heldBy?: HeldSecret;
  /** The arriving secrets that differ from the stored one. The caller must keep them, or say where they stay. */
  rivals: Packet[];
  /** The stored secret, where it is provably damaged and gives way. */
  damaged?: Packet;
}

export interface HeldSecret {
  master: string;
  subkey: string;
}

/** The subkeys whose secrets lie in their masters' files, by material ID. */
export function heldSecrets({ snapshot }: Keyring): Map<string, HeldSecret> {
  return new Map(
    [...snapshot.secrets].flatMap(([master, protections]) =>
      (snapshot.facts.get(master)?.subkeys ?? [])
        .filter(({ fingerprint }) => holdsSecret(protections.get(fingerprint)))
        .map(({ materialId, fingerprint }) => [materialId, { master, subkey: fingerprint }] as const),
    ),
  );
}

/** With `bringsSecret`, the arriving secret becomes the key's only one. */
function withForm(
  stored: LooseKey | undefined,
  { packet, signatures }: Component,
  bringsSecret: boolean,
): LooseKey {
  const key = parsePublicKey(packet);
  const forms = (stored?.forms ?? []).map((form) =>
    bringsSecret && form.packet === stored?.secret
      ? { ...form, packet: publicSubkeyPacket(parsePublicKey(form.packet)) }
      : form,
  );
  const index = forms.findIndex((form) => parsePublicKey(form.packet).fingerprint === key.fingerprint);
  const known = forms[index];
  if (stored && !known && !bringsSecret && signatures.length === 0) return stored;
  const distinct = new Map<string, Packet>();
  for (const signature of [...(known?.signatures ?? []), ...signatures]) {
    const identity = signature.body.toString('latin1');
    if (signature.tag === Tag.signature && !distinct.has(identity)) distinct.set(identity, signature);
  }
  forms[known ? index : forms.length] = {
    packet: bringsSecret
      ? makePacket(Tag.secretSubkey, packet.body)
      : (known?.packet ?? publicSubkeyPacket(key)),
    signatures: [...distinct.values()],
  };
  return toLooseKey(forms);
}

function describeChanges(before: LooseKey, filed: Filing, { key, filing }: PlannedLoose): string[] {
  const gainsSecret = key.secret !== before.secret;
  return [
    gainsSecret && 'secret key',
    !gainsSecret && !serializeLooseKey(key).equals(serializeLooseKey(before)) && 'signatures',
    filing.tag !== filed.tag && 'a tag',
    filing.comment !== filed.comment && 'a comment',
  ].filter((change) => change !== false);
}

/**
 * One entry for each key material among `incoming`. It only reads from `stored`, and throws for a secret that is
 * provably damaged. `typed` are passphrases to compare copies with.
 */
export async function planLoose(
  context: Context,
  stored: Transaction,
  incoming: readonly IncomingLoose[],
  typed: readonly string[] = [],
): Promise<PlannedLoose[]> {
  const { keyring } = context;
  if (incoming.length === 0) return [];
  const known = new Map(stagedLooseKeys(keyring, stored).map((key) => [key.materialId, key]));
  const filings = stored.read(looseDocument).keys;
  const held = heldSecrets(keyring);
  const planned = new Map<string, PlannedLoose>();
  for (const arrival of incoming) {
    const materialId = materialIdOf(parsePublicKey(arrival.packet));
    const [before, earlier] = [known.get(materialId), planned.get(materialId)];
    const current = earlier?.key ?? before;
    const isSecret = isSecretPacket(arrival.packet) && holdsSecret(protectionOf(arrival.packet));
    const weigh = async (owner: string, secret: Packet | null | undefined): Promise<CopyVerdict> =>
      isSecret
        ? weighCopies(secret ?? undefined, arrival.packet, knownPassphrases(context, owner, typed))
        : 'less';
    const holder = earlier ? earlier.heldBy : held.get(materialId);
    const toMaster = holder && (await weigh(holder.master, stored.secrets(holder.master).get(holder.subkey)));
    const toLoose = toMaster === 'same' ? 'same' : await weigh(current?.fingerprint ?? '', current?.secret);
    // A sound copy of a master's damaged subkey is stored as a loose key.
    const heldBy = toMaster === 'mends' || toMaster === 'more' ? undefined : holder;
    const isRival = heldBy ? toMaster === 'rival' && toLoose !== 'same' : toLoose === 'rival';
    const key = withForm(current, arrival, !heldBy && (toLoose === 'more' || toLoose === 'mends'));
    const filed = (before && filings[key.fingerprint]) ?? { ...emptyFiling(), place: arrival.place ?? null };
    const { tag, comment, ...rest } = earlier?.filing ?? filed;
    const filing = {
      ...rest,
      tag: tag ?? arrival.tag ?? null,
      comment: comment ?? (arrival.comment || null),
    };
    const rivals = [...(earlier?.rivals ?? []), ...(isRival ? [arrival.packet] : [])];
    const damaged = earlier?.damaged ?? ((toLoose === 'mends' && current?.secret) || undefined);
    const entry: PlannedLoose = {
      key,
      filing,
      status: 'unchanged',
      changes: [],
      newSecret: false,
      heldBy,
      rivals,
      damaged,
    };
    if (!heldBy) {
      entry.changes = before ? describeChanges(before, filed, entry) : [];
      entry.status = !before ? 'new' : entry.changes.length > 0 ? 'updated' : 'unchanged';
      entry.newSecret = key.secret !== (before?.secret ?? null);
    }
    planned.set(materialId, entry);
  }
  return [...planned.values()];
}

export function stageLoose(transaction: Transaction, planned: readonly PlannedLoose[]): void {
  const changed = planned.filter(({ status }) => status !== 'unchanged');
  if (changed.length === 0) return;
  for (const { key, damaged } of changed) {
    if (damaged) stageDamagedSecrets(transaction, null, new Map([[key.fingerprint, damaged]]));
    writeLooseKey(transaction, key);
  }
  transaction.edit(looseDocument, ({ keys }) => {
    for (const { key, filing } of changed) keys[key.fingerprint] = filing;
  });
}

export interface NewLooseKey extends Pick<IncomingLoose, 'tag' | 'comment' | 'place'> {
  key: PublicKey | UnlockedKey;
  /** What the secret is stored under. Absent or empty, it is stored unprotected. */
  passphrase?: string;
}

/** Checks that a secret fits its public half, and protects it. */
export async function prepareLooseKey({
  key,
  passphrase = '',
  ...known
}: NewLooseKey): Promise<IncomingLoose> {
  if (!('packet' in key)) return { ...known, packet: publicSubkeyPacket(key), signatures: [] };
  await unlockSecret(key.packet, '');
  return { ...known, packet: await protectSecret(key, passphrase), signatures: [] };
}

/** Stores one key as an orphan, unless the keyring has it already. */
export async function addLooseKey(
  context: Context,
  request: NewLooseKey,
): Promise<Pick<PlannedLoose, 'status' | 'heldBy' | 'rivals'> & { fingerprint: string }> {
  const incoming = await prepareLooseKey(request);
  const { value } = await changeKeyring(context, async (transaction) => {
    const planned = await planLoose(context, transaction, [incoming]);
    stageLoose(transaction, planned);
    return planned;
  });
  const [{ key, status, heldBy, rivals }] = value as [PlannedLoose];
  return { fingerprint: heldBy?.subkey ?? key.fingerprint, status, heldBy, rivals };
}
