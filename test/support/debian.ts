import { seededRandom } from './web';

/** The date of the Debian 12 package debian-keyring, and a well-connected key in it. */
export const DEBIAN_AT = '2022-12-24';
export const DEBIAN_ORIGIN = '4900707DDC5C07F2DECB02839C31503C6D866396';

/** In gpg's format: the origin is ultimate, and the rest get a seeded mix. */
export function mixedOwnertrust(fingerprints: string[]) {
  const random = seededRandom(905);
  const codes = [2, 2, 2, 2, 3, 4, 4, 4, 4, 5];
  const codeOf = (fingerprint: string) =>
    fingerprint === DEBIAN_ORIGIN ? 6 : codes[Math.floor(random() * codes.length)];
  return fingerprints
    .toSorted()
    .map((fingerprint) => `${fingerprint}:${codeOf(fingerprint)}:\n`)
    .join('');
}
