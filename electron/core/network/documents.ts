import * as z from 'zod';
import { defineDocument } from '../storage/document';

export const networkDocument = defineDocument(
  'network',
  z.looseObject({
    keyserver: z.string().default('hkps://keys.openpgp.org'),
    wkd: z.boolean().default(true),
    /** "system", "none" or a URL. */
    proxy: z.string().default('system'),
    timeoutSeconds: z.number().int().min(1).max(600).default(30),
    /** 0 turns periodic refresh off. */
    refreshDays: z.number().int().min(0).max(365).default(0),
    /** Certificate authorities in PEM, trusted beside the usual ones. */
    authorities: z.array(z.string()).default([]),
  }),
);

export type StoredNetworkSettings = z.output<typeof networkDocument.schema>;
