import type { Tree } from '../../shared/tree';
import type { Gpg } from './gpg';

const LEVELS = {
  '-': 'unknown',
  o: 'unknown',
  q: 'unknown',
  n: 'never',
  m: 'marginal',
  f: 'full',
  u: 'ultimate',
};

/** Validity by "FINGERPRINT user ID", for the live user IDs of live keys. */
export function ourValidity({ masters }: Tree) {
  const live = masters.filter(({ expired, revoked }) => !expired && !revoked);
  return Object.fromEntries(
    live.flatMap(({ fingerprint, userIds }) =>
      userIds
        .filter(({ revoked }) => !revoked)
        .map(({ text, validity }) => [`${fingerprint} ${text}`, validity]),
    ),
  );
}

/** The same from gpg, after it has rebuilt its trust database. */
export async function gpgValidity(gpg: Gpg, options: string[]) {
  await gpg.ok([...options, '--yes', '--check-trustdb']);
  const validity: Record<string, string> = {};
  let [fingerprint, isLive] = ['', false];
  for (const fields of await gpg.records(...options, '--no-auto-check-trustdb', '-k')) {
    if (fields[0] === 'pub') [fingerprint, isLive] = ['', !/[er]/.test(fields[1])];
    if (fields[0] === 'fpr') fingerprint ||= fields[9];
    if (fields[0] !== 'uid' || !isLive || /[er]/.test(fields[1])) continue;
    const text = fields[9].replace(/\\x(\w\w)/g, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
    validity[`${fingerprint} ${text}`] = LEVELS[fields[1]] ?? fields[1];
  }
  return validity;
}
