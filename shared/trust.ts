export const TRUST_MODELS = ['pgp', 'classic', 'direct', 'always', 'tofu', 'tofu+pgp'] as const;
export type TrustModel = (typeof TRUST_MODELS)[number];

export const TOFU_POLICIES = ['auto', 'good', 'unknown', 'bad', 'ask'] as const;
export type TofuPolicy = (typeof TOFU_POLICIES)[number];

/** gpg's options of the same names. */
export interface TrustSettings {
  model: TrustModel;
  marginalsNeeded: number;
  completesNeeded: number;
  maxCertDepth: number;
  tofuDefaultPolicy: TofuPolicy;
}
