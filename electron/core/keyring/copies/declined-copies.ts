/** The copies of secrets that the user has discarded, so that one choice is not asked for at every sync. */
import { createHash } from 'node:crypto';
import * as z from 'zod';
import type { Packet } from '../../pgp/packets';
import { defineDocument } from '../../storage/document';
import type { Keyring } from '../keyring';
import type { Transaction } from '../transaction';

/** Each digest covers a copy and the secret that was preferred to it, so a new passphrase asks anew. */
export const declinedCopiesDocument = defineDocument(
  'declined-copies',
  z.looseObject({ digests: z.array(z.string()).default([]) }),
);

export interface CopyPair {
  copy: Packet;
  inUse: Packet;
}

function digestOf({ copy, inUse }: CopyPair): string {
  return createHash('sha256').update(copy.body).update(inUse.body).digest('hex');
}

export function stageDeclined(transaction: Transaction, pairs: readonly CopyPair[]): void {
  transaction.edit(declinedCopiesDocument, (declined) => {
    declined.digests = [...new Set([...declined.digests, ...pairs.map(digestOf)])];
  });
}

export function isDeclined(keyring: Keyring, pair: CopyPair): boolean {
  return keyring.read(declinedCopiesDocument).digests.includes(digestOf(pair));
}
