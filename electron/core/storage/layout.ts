import { chmodSync, existsSync, mkdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { KeygroveError } from '../../../shared/errors';
import { listIfPresent, PRIVATE_FOLDER, readIfPresent } from './files';

/** The home's layout; docs/storage.md describes it. Paths are relative and written with "/". */
export const FORMAT_VERSION = 1;
export const FORMAT_FILE = 'format.json';
/** Rewritten by every change, so that one `stat` tells whether there was any. */
export const CHANGE_MARK_FILE = 'last-change';
export const INDEX_FILE = 'cache/index';

const FINGERPRINT = /^(?:[0-9a-f]{40}|[0-9a-f]{64})$/;

/** As in the shared OpenPGP certificate directory (pgp-cert-d). */
export function certificatePath(fingerprint: string): string {
  const name = fingerprint.toLowerCase();
  return `certs/${name.slice(0, 2)}/${name.slice(2)}`;
}

export function secretKeyPath(fingerprint: string): string {
  return `secrets/${fingerprint}.pgp`;
}

export function revocationCertificatePath(fingerprint: string): string {
  return `revocations/${fingerprint}.rev`;
}

/** Where the bytes of a damaged file are kept when a sound one takes its place. */
export function quarantinePath(path: string): string {
  return `damaged/${path.replaceAll('/', '-')}.${Date.now()}`;
}

export function listCertificates(home: string): string[] {
  return listIfPresent(join(home, 'certs'))
    .filter((prefix) => /^[0-9a-f]{2}$/.test(prefix))
    .flatMap((prefix) => listIfPresent(join(home, 'certs', prefix)).map((rest) => prefix + rest))
    .filter((name) => FINGERPRINT.test(name))
    .map((name) => name.toUpperCase());
}

export function listSecretKeys(home: string): string[] {
  return listIfPresent(join(home, 'secrets'))
    .flatMap((name) => /^([0-9A-F]+)\.pgp$/.exec(name)?.[1] ?? [])
    .filter((name) => FINGERPRINT.test(name.toLowerCase()));
}

export function formatFileContent(): Buffer {
  return Buffer.from(`${JSON.stringify({ format: 'keygrove', version: FORMAT_VERSION }, null, 2)}\n`);
}

export function newerFormat(path: string, version: number): KeygroveError {
  return new KeygroveError(
    'newer-format',
    `${path} has format version ${version}, which a newer Keygrove wrote.`,
    'Update Keygrove. Nothing was changed.',
  );
}

/** Refuses a home of a newer or unreadable format. A home gets its format file with its first change. */
export function checkFormat(home: string): void {
  const path = join(home, FORMAT_FILE);
  const bytes = readIfPresent(path);
  if (!bytes) return;
  const version = Number(/"version"\s*:\s*(\d+)/.exec(bytes.toString())?.[1]);
  if (version > FORMAT_VERSION) throw newerFormat(`The keyring in ${home}`, version);
  if (version !== FORMAT_VERSION) {
    throw new KeygroveError(
      'damaged',
      `${path} names no format version.`,
      'If no newer Keygrove has used this home, delete that file.',
    );
  }
}

/** Creates the home, and closes a new one to other users. */
export function prepareHome(home: string): void {
  if (existsSync(home) && !statSync(home).isDirectory())
    throw new KeygroveError('io', `The home ${home} is not a folder.`);
  mkdirSync(home, { recursive: true, mode: PRIVATE_FOLDER });
  const { mode, uid } = statSync(home);
  const isNew = !existsSync(join(home, FORMAT_FILE));
  const isShared = (mode & 0o1000) !== 0;
  if (isNew && !isShared && mode & 0o077 && uid === process.getuid?.())
    chmodSync(home, mode & PRIVATE_FOLDER);
}
