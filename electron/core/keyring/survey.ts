import { KeygroveError } from '../../../shared/errors';
import { Moment } from '../time';
import { buildGraph, type TrustGraph } from '../trust/graph';
import { computeNesting, type Nesting } from '../trust/nest';
import { computeValidity, type Validity } from '../trust/validity';
import type { Context } from '../context';
import { settingsDocument, type TrustDatabase, trustDocument } from './documents';
import { type CertificateState, evaluateCertificate } from './evaluate';
import type { Keyring } from './keyring';
import type { Snapshot } from './snapshot';
import type { FactsByFingerprint } from './update-facts';

export type Observer = Pick<Context, 'keyring' | 'now'>;

interface Evaluation {
  at: number;
  /** When some key, user ID or certification next begins or ends; Infinity if never. */
  nextChange: number;
  states: ReadonlyMap<string, CertificateState>;
  graph: TrustGraph;
}

/** Every verdict on a keyring as of one moment. */
export interface Survey extends Evaluation {
  snapshot: Snapshot;
  workingKey: string | null;
  maxNestLevel: number;
  trust: TrustDatabase;
  nesting: Nesting;
  validity: Validity;
}

const evaluations = new WeakMap<FactsByFingerprint, Evaluation>();
const surveys = new WeakMap<Snapshot, Survey>();

function holdsAt(evaluation: Evaluation | undefined, at: number): evaluation is Evaluation {
  return evaluation !== undefined && evaluation.at <= at && at < evaluation.nextChange;
}

function evaluate(facts: FactsByFingerprint, at: number): Evaluation {
  const earlier = evaluations.get(facts);
  if (holdsAt(earlier, at)) return earlier;
  const moment = new Moment(at);
  const states = new Map(
    [...facts].map(([fingerprint, entry]) => [fingerprint, evaluateCertificate(entry, moment)]),
  );
  const graph = buildGraph(states, moment);
  const evaluation = { at, nextChange: moment.nextChange, states, graph };
  evaluations.set(facts, evaluation);
  return evaluation;
}

/** For a snapshot that may be imagined, as with `Keyring.factsWith`. */
export function surveySnapshot(keyring: Keyring, snapshot: Snapshot, at: number): Survey {
  const earlier = surveys.get(snapshot);
  if (earlier && holdsAt(earlier, at)) return earlier;
  const evaluation = evaluate(snapshot.facts, at);
  const { workingKey: chosen, maxNestLevel } = keyring.read(settingsDocument);
  const workingKey = chosen !== null && snapshot.facts.has(chosen) ? chosen : null;
  const trust = keyring.read(trustDocument);
  const nesting = computeNesting(evaluation.graph, workingKey);
  const validity = computeValidity(evaluation.graph, trust);
  const result = { ...evaluation, snapshot, workingKey, maxNestLevel, trust, nesting, validity };
  surveys.set(snapshot, result);
  return result;
}

/** The same object until the keyring changes or a verdict does, so it is cheap to call. */
export function survey(observer: Observer): Survey {
  return surveySnapshot(observer.keyring, observer.keyring.snapshot, observer.now());
}

export function stateOf(observer: Observer, fingerprint: string): CertificateState {
  const facts = observer.keyring.snapshot.facts.get(fingerprint);
  if (!facts) throw new KeygroveError('not-found', `Key ${fingerprint} is not in the keyring.`);
  return evaluateCertificate(facts, new Moment(observer.now()));
}

export function requireWorkingKey({ keyring }: Pick<Context, 'keyring'>): string {
  const { workingKey } = keyring.read(settingsDocument);
  if (workingKey !== null && keyring.snapshot.facts.has(workingKey)) return workingKey;
  throw new KeygroveError(
    'not-found',
    'There is no working key.',
    'Create a key, import your secret key, or choose one as the working key.',
  );
}
