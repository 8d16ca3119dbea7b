import * as z from 'zod';
import { TRUST_LEVELS } from '../../../shared/tree';
import { TOFU_POLICIES, TRUST_MODELS } from '../../../shared/trust';
import { defineDocument } from '../storage/document';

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
    /** The user's answers under the tofu models, by fingerprint. The others get the default. */
    tofuPolicies: z.record(z.string(), z.enum(TOFU_POLICIES)).default({}),
    tofuDefaultPolicy: z.enum(TOFU_POLICIES).default('auto'),
  }),
);

export type TrustDatabase = z.output<typeof trustDocument.schema>;
