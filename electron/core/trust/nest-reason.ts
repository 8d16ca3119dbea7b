import type { NestReason } from '../../../shared/api/keyring';
import { KeygroveError } from '../../../shared/errors';
import { plural } from '../../../shared/text';
import { Moment, toIsoTime } from '../base/time';
import { type CertificateState, isLive, nameOf, type UserState } from '../certificates/evaluate';
import { judgeCertifications } from './graph';
import { nestLevelOf, pathTo } from './nest';
import type { Verdicts } from './verdicts';

export function findUser(
  { states }: Verdicts,
  fingerprint: string,
  userId: string,
): { state: CertificateState; user: UserState; index: number } {
  const state = states.get(fingerprint);
  const index = state?.userIds.findIndex(({ facts }) => facts.text === userId) ?? -1;
  const user = state?.userIds[index];
  if (!state || !user) throw new KeygroveError('not-found', `Key ${fingerprint} has no user ID "${userId}".`);
  return { state, user, index };
}

export function endedWord(state: CertificateState): string {
  return state.revocation ? 'is revoked' : 'has expired';
}

function whatIsMissing({ states, nesting, at }: Verdicts, origin: CertificateState, user: UserState): string {
  if (!isLive(origin)) return `The working key ${endedWord(origin)}, so it passes no level on.`;
  if (!user.live)
    return `This user ID ${user.revoked ? 'is revoked' : 'has expired'}, so no certification on it counts.`;
  const judged = judgeCertifications(user, new Moment(at)).filter(({ certification }) =>
    states.has(certification.issuer),
  );
  for (const { certification, ignoredBecause } of judged) {
    const issuer = states.get(certification.issuer);
    if (!issuer || !nesting.has(certification.issuer)) continue;
    return ignoredBecause
      ? `${nameOf(issuer)} certified it, but that certification does not count. ${ignoredBecause}`
      : `${nameOf(issuer)} certified it, but that key ${endedWord(issuer)} and passes no level on.`;
  }
  if (judged.length === 0)
    return 'No key in the keyring has certified it. Check the fingerprint with its owner, then certify it.';
  return `It is certified by ${plural(judged.length, 'key')} that no chain from the working key reaches.`;
}

/** The chain of signatures behind a nest level, or what is missing. */
export function explainNestLevel(verdicts: Verdicts, fingerprint: string, userId: string): NestReason {
  const { user, index } = findUser(verdicts, fingerprint, userId);
  const { workingKey, nesting, maxNestLevel, graph } = verdicts;
  const origin = verdicts.states.get(workingKey ?? '');
  if (!origin) return { nestLevel: null, chain: [], summary: 'There is no working key to measure from.' };
  const start = { fingerprint: origin.facts.fingerprint, userId: nameOf(origin), certified: null };
  if (fingerprint === workingKey)
    return { nestLevel: 0, chain: [{ ...start, userId }], summary: 'This is the working key.' };
  const path = pathTo(nesting, fingerprint, index);
  if (path.length === 0)
    return { nestLevel: null, chain: [], summary: whatIsMissing(verdicts, origin, user) };
  const steps = path.map(({ target, user: place, edge }) => ({
    fingerprint: target,
    userId: graph.get(target)?.users[place]?.text ?? '',
    certified: toIsoTime(edge.created),
  }));
  const nestLevel = nestLevelOf(nesting, fingerprint, index, maxNestLevel);
  const between = plural(path.length - 1, 'other key');
  let summary = `The shortest chain from the working key passes through ${between}.`;
  if (nestLevel === null)
    summary = `The shortest chain passes through ${between}, beyond the limit of ${maxNestLevel}.`;
  if (nestLevel === 0) summary = 'The working key certified it.';
  return { nestLevel, chain: [start, ...steps], summary };
}
