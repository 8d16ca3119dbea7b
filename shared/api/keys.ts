import * as z from 'zod';
import { fileId, fingerprint, shortText, takes } from './call';

export const keysApi = {
  'keys.generate': takes(
    z.strictObject({
      userId: shortText,
      algorithm: shortText,
      /** "2y", a date, or "never". */
      expire: shortText,
      v6: z.boolean(),
    }),
  ).returns<{ fingerprint: string; revocationCertificate: string }>(),
  'keys.certify': takes(
    z.strictObject({ fingerprint, userIds: z.array(shortText).min(1), local: z.boolean() }),
  ).returns<void>(),
  /** Writes to `file`; without one, copies the public key to the clipboard. */
  'keys.export': takes(
    z.strictObject({
      fingerprints: z.array(fingerprint).min(1),
      secret: z.boolean(),
      file: fileId.optional(),
    }),
  ).returns<void>(),
};

export interface KeysEvents {}
