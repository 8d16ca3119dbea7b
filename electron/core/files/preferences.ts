import * as z from 'zod';
import { hasCode } from '../../../shared/errors';
import type { Context } from '../secrets/context';
import { defineDocument } from '../storage/document';

const MOST_RECENT = 8;

/** What the window's Encrypt dialog remembers. The command line takes nothing from it. */
export const filesDocument = defineDocument(
  'files',
  z.looseObject({
    /** Fingerprints and "group:NAME", the latest first. */
    recentRecipients: z.array(z.string()).default([]),
    armor: z.boolean().default(false),
    sign: z.boolean().default(false),
  }),
);

/** A home that cannot be written to remembers nothing, and encrypts all the same. */
export async function rememberChoices(
  { keyring }: Context,
  { recipients, signer }: { recipients: string[]; signer: string | null },
  armor?: boolean,
): Promise<void> {
  try {
    await keyring.update((transaction) =>
      transaction.edit(filesDocument, (stored) => {
        stored.recentRecipients = [...new Set([...recipients, ...stored.recentRecipients])].slice(
          0,
          MOST_RECENT,
        );
        Object.assign(stored, { armor: armor ?? stored.armor, sign: signer !== null });
      }),
    );
  } catch (error) {
    if (!hasCode(error, 'io', 'locked')) throw error;
  }
}
