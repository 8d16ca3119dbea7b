import * as z from 'zod';
import type { Undoable } from '../activity';
import { type Trust, TRUST_LEVELS } from '../tree';
import { TOFU_POLICIES, type TofuPolicy, TRUST_MODELS, type TrustSettings } from '../trust';
import { fileId, fingerprint, nothing, shortText, takes } from './call';

export interface Signer {
  fingerprint: string;
  name: string;
  /** What its certification counts as; null where it counts for nothing. */
  countsAs: 'marginal' | 'full' | 'ultimate' | null;
  /** Why it counts so. */
  note: string;
}

export interface ValidityReason {
  validity: Trust;
  /** How the verdict comes about, or what is missing. */
  summary: string;
  /** Those that count first. */
  signers: Signer[];
}

/** Live keys that claim one address, under a tofu model. */
export interface Conflict {
  address: string;
  fingerprints: string[];
}

export interface TofuState {
  /** The user's answer for each key that has one. */
  policies: Record<string, TofuPolicy>;
  /** Those in which some key still has no answer. */
  conflicts: Conflict[];
}

const keys = z.array(fingerprint).min(1);

export const trustApi = {
  'trust.explain': takes(z.strictObject({ fingerprint, userId: shortText })).returns<ValidityReason>(),
  'trust.setOwnertrust': takes(
    z.strictObject({ fingerprints: keys, level: z.enum(TRUST_LEVELS) }),
  ).returns<Undoable>(),
  'trust.setDisabled': takes(
    z.strictObject({ fingerprints: keys, disabled: z.boolean() }),
  ).returns<Undoable>(),
  'trust.importOwnertrust': takes(z.strictObject({ file: fileId })).returns<
    Undoable & { imported: number; skipped: string[] }
  >(),
  'trust.exportOwnertrust': takes(z.strictObject({ file: fileId })).returns<void>(),
  'trust.settings': takes(nothing).returns<TrustSettings>(),
  'trust.changeSettings': takes(
    z
      .strictObject({
        model: z.enum(TRUST_MODELS),
        marginalsNeeded: z.number(),
        completesNeeded: z.number(),
        maxCertDepth: z.number(),
        tofuDefaultPolicy: z.enum(TOFU_POLICIES),
      })
      .partial(),
  ).returns<void>(),
  /** null unless a tofu model is in use. */
  'trust.tofu': takes(nothing).returns<TofuState | null>(),
  'trust.setTofuPolicy': takes(
    z.strictObject({ fingerprints: keys, policy: z.enum(TOFU_POLICIES) }),
  ).returns<Undoable>(),
};

export interface TrustEvents {}
