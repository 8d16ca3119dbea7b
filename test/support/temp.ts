import { createHash } from 'node:crypto';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';

export const DEBIAN_KEYRING = '/usr/share/keyrings/debian-keyring.gpg';
export const CORPUS = resolve('..', 'shared', 'corpus');
export const hasCorpus = existsSync(CORPUS);

const cleanUps: (() => void)[] = [];

/** Runs after the test file, newest first. */
export function onCleanUp(work: () => void) {
  cleanUps.push(work);
}

export function cleanUp() {
  for (const work of cleanUps.splice(0).reverse()) work();
}

process.on('exit', cleanUp);

/** A short path, since sockets are made in it. */
export function tempFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'kg-'));
  onCleanUp(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}

export function tempFile(content: string | Buffer, name = 'file') {
  const path = join(tempFolder(), name);
  writeFileSync(path, content, { mode: 0o600 });
  return path;
}

/** A digest of every file below a folder, to show that nothing changed. */
export function digestFolder(folder: string) {
  const files = readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort();
  return Object.fromEntries(
    files
      .filter((file) => statSync(join(folder, file)).isFile())
      .map((file) => [
        file,
        createHash('sha1')
          .update(readFileSync(join(folder, file)))
          .digest('hex'),
      ]),
  );
}
