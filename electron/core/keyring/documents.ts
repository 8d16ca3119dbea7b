import * as z from 'zod';
import { TRUST_LEVELS } from '../../../shared/tree';
import { defineDocument } from '../storage/document';

export const settingsDocument = defineDocument(
  'settings',
  z.looseObject({
    workingKey: z.string().nullable().default(null),
    maxNestLevel: z.number().int().min(0).max(32).default(5),
  }),
);

export const TRUST_MODELS = ['pgp', 'classic', 'direct', 'always', 'tofu', 'tofu+pgp'] as const;

/** The trust database. It holds the user's decisions only; every verdict is computed from them. */
export const trustDocument = defineDocument(
  'trust',
  z.looseObject({
    model: z.enum(TRUST_MODELS).default('pgp'),
    marginalsNeeded: z.number().int().min(2).max(255).default(3),
    completesNeeded: z.number().int().min(1).max(255).default(1),
    maxCertDepth: z.number().int().min(1).max(255).default(5),
    ownertrust: z.record(z.string(), z.enum(TRUST_LEVELS)).default({}),
    /** Keys that are not offered for encryption. */
    disabled: z.array(z.string()).default([]),
    /** The user's answers under the tofu models, by fingerprint. A key without one has "auto". */
    tofuPolicies: z.record(z.string(), z.enum(['good', 'unknown', 'bad', 'ask'])).default({}),
  }),
);

export type TrustDatabase = z.output<typeof trustDocument.schema>;
