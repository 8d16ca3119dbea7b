import { KeygroveError } from '../../../shared/errors';
import { Moment } from '../base/time';
import { type CertificateState, evaluateCertificate } from '../certificates/evaluate';
import type { FactsByFingerprint } from '../certificates/update-facts';
import { trustDocument } from '../trust/database';
import { buildGraph } from '../trust/graph';
import { computeNesting } from '../trust/nest';
import { computeValidity } from '../trust/validity';
import type { Verdicts } from '../trust/verdicts';
import type { KeyringContext } from './context';
import { settingsDocument } from './documents';
import type { Keyring } from './keyring';
import type { Snapshot } from './snapshot';

export type Observer = Pick<KeyringContext, 'keyring' | 'now'>;

interface Evaluation extends Pick<Verdicts, 'at' | 'states' | 'graph'> {
  /** When some key, user ID or certification next begins or ends; Infinity if never. */
  nextChange: number;
}

/** The verdicts on a keyring, with the snapshot that they are about. */
export interface Survey extends Verdicts, Evaluation {
  snapshot: Snapshot;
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

export function requireWorkingKey({ keyring }: Pick<KeyringContext, 'keyring'>): string {
  const { workingKey } = keyring.read(settingsDocument);
  if (workingKey !== null && keyring.snapshot.facts.has(workingKey)) return workingKey;
  throw new KeygroveError(
    'not-found',
    'There is no working key.',
    'Create a key, import your secret key, or choose one as the working key.',
  );
}
