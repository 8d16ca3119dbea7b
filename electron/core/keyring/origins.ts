import * as z from 'zod';
import type { ImportEntry } from '../../../shared/api/exchange';
import { type KeyHistory, type Origin, ORIGIN_KINDS } from '../../../shared/api/network';
import { systemTime, toIsoTime } from '../base/time';
import { defineDocument } from '../storage/document';
import type { KeyringContext } from './context';
import type { Transaction } from './transaction';

/** Notes where the new keys of an import came from. A key that was here already keeps its origin. */
export function recordOrigins(
  transaction: Transaction,
  entries: readonly ImportEntry[],
  originOf: (fingerprint: string) => Origin | undefined,
): void {
  const added = toIsoTime(systemTime());
  transaction.edit(originsDocument, ({ keys }) => {
    for (const { fingerprint, status } of entries) {
      const origin = status === 'new' && originOf(fingerprint);
      if (origin) keys[fingerprint] = { origin: { ...origin, added } };
    }
  });
}

/** Notes that servers were asked for these keys, and whether one delivered them. */
export function recordChecks(
  transaction: Transaction,
  checks: readonly { fingerprint: string; found: boolean }[],
): void {
  const now = toIsoTime(systemTime());
  transaction.edit(originsDocument, ({ keys }) => {
    for (const { fingerprint, found } of checks)
      keys[fingerprint] = { ...keys[fingerprint], ...(found && { refreshed: now }), checked: now };
  });
}

export function forgetOrigin(transaction: Transaction, fingerprint: string): void {
  transaction.edit(originsDocument, ({ keys }) => {
    delete keys[fingerprint];
  });
}

export function historyOf({ keyring }: Pick<KeyringContext, 'keyring'>, fingerprint: string): KeyHistory {
  const { origin, refreshed = null, checked = null } = keyring.read(originsDocument).keys[fingerprint] ?? {};
  const kind = ORIGIN_KINDS.find((known) => known === origin?.kind);
  return {
    origin: origin && kind ? { kind, source: origin.source, added: origin.added } : null,
    refreshed,
    checked,
  };
}

const historySchema = z.looseObject({
  /** Any word is read, so that a kind from a later version damages nothing. */
  origin: z.looseObject({ kind: z.string(), source: z.string(), added: z.string() }).optional(),
  refreshed: z.string().optional(),
  checked: z.string().optional(),
});

export const originsDocument = defineDocument(
  'origins',
  z.looseObject({ keys: z.record(z.string(), historySchema).default({}) }),
);
