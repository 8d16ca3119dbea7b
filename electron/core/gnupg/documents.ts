import * as z from 'zod';
import { defineDocument } from '../storage/document';

const memorySchema = z.looseObject({
  /** By fingerprint, a digest of the public key as GnuPG had it. */
  keys: z.record(z.string(), z.string()).default({}),
  /** The material IDs of the secrets that were taken. */
  secrets: z.array(z.string()).default([]),
  /** By material ID, a digest of the secret as GnuPG had it. */
  secretDigests: z.record(z.string(), z.string()).default({}),
  /** GnuPG's values, as JSON. */
  settings: z.record(z.string(), z.string()).default({}),
});

/** What the last import found, by which the next one tells GnuPG's changes from the user's changes here. */
export type Memory = z.output<typeof memorySchema>;

export function emptyMemory(): Memory {
  return memorySchema.parse({});
}

/** By the real path of each GnuPG folder. */
export const gnupgDocument = defineDocument(
  'gnupg',
  z.looseObject({ folders: z.record(z.string(), memorySchema).default({}) }),
);
