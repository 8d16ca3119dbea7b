import { randomBytes } from 'node:crypto';
import * as z from 'zod';
import type { TrashEntry } from '../../../shared/api/backup';
import { creationTime, toIsoTime } from '../base/time';
import { bareCertificate, extendCertificate } from '../pgp/certificate';
import type { Packet } from '../pgp/packets';
import { parsePublicKey } from '../pgp/public-key';
import { defineDocument } from '../storage/document';
import type { KeyringContext } from './context';
import type { SecretCopy } from './copies/copy-files';
import { serializeCopy } from './copies/keep-secrets';
import { labelOfCopy } from './copies/other-copies';
import type { Transaction } from './transaction';

const entrySchema = z.looseObject({
  id: z.string().regex(/^[0-9a-f]{8}$/),
  /** `key`, `part` (of a key that stays) or `loose`. */
  kind: z.string(),
  deleted: z.string(),
  fingerprint: z.string(),
  /** Whose it is. */
  label: z.string(),
  /** What it is: "Secret key", "Subkey 77B0…". */
  what: z.string(),
  secret: z.boolean(),
  /** What else restoring brings back. Its form belongs to the kind. */
  details: z.record(z.string(), z.unknown()).default({}),
});

export type StoredTrashEntry = z.output<typeof entrySchema>;

/** The list of what was deleted. Each entry's OpenPGP packets are in `trash/ID.pgp`. */
export const trashDocument = defineDocument(
  'trash',
  z.looseObject({ entries: z.array(entrySchema).default([]) }),
);

export function trashPath(id: string): string {
  return `trash/${id}.pgp`;
}

export interface Discarded extends Pick<TrashEntry, 'fingerprint' | 'label' | 'what' | 'secret'> {
  kind: 'key' | 'part' | 'loose';
  details?: Record<string, unknown>;
  packets: Buffer;
}

/** Call it in the transaction that deletes the thing. Returns the entry's ID. */
export function stageTrash(context: KeyringContext, transaction: Transaction, discarded: Discarded): string {
  const { packets, details = {}, ...description } = discarded;
  const id = randomBytes(4).toString('hex');
  const deleted = toIsoTime(creationTime(context));
  transaction.writeFile(trashPath(id), packets);
  transaction.edit(
    trashDocument,
    ({ entries }) => void entries.push({ id, deleted, ...description, details }),
  );
  return id;
}

/** For secrets that leave a master's file, or with no `certificate` a loose key's, while the key stays. */
export function stageSecretsTrash(
  context: KeyringContext,
  transaction: Transaction,
  owner: Pick<SecretCopy, 'fingerprint' | 'certificate'>,
  leaving: readonly Packet[],
  what: string,
): void {
  const { fingerprint, certificate } = owner;
  const secrets = new Map(leaving.map((packet) => [parsePublicKey(packet).fingerprint, packet]));
  const subkeys = certificate?.subkeys.filter(({ packet }) =>
    secrets.has(parsePublicKey(packet).fingerprint),
  );
  const part = certificate && extendCertificate(bareCertificate(certificate.primary.packet), { subkeys });
  const [kind, label] = [certificate ? 'part' : 'loose', labelOfCopy(context, owner)] as const;
  stageTrash(context, transaction, {
    kind,
    fingerprint,
    label,
    what,
    secret: true,
    packets: serializeCopy(part, secrets),
  });
}
