import type { CertificateState } from '../certificates/evaluate';
import type { TrustDatabase } from './database';
import type { TrustGraph } from './graph';
import type { Nesting } from './nest';
import type { Validity } from './validity';

/** Every verdict on a set of certificates as of one moment. */
export interface Verdicts {
  at: number;
  states: ReadonlyMap<string, CertificateState>;
  graph: TrustGraph;
  workingKey: string | null;
  maxNestLevel: number;
  trust: TrustDatabase;
  nesting: Nesting;
  validity: Validity;
}
