import { readdirSync } from 'node:fs';
import { resolve } from 'node:path';

/** The installer in release/ whose name ends so. */
export function built(ending: string) {
  return resolve(
    'release',
    readdirSync('release').find((name) => name.endsWith(ending)),
  );
}
