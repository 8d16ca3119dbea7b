import { mkdir } from 'node:fs/promises';
import { resolve } from 'node:path';
import type { SentToGnupg } from '../../../shared/api/gnupg';
import { KeygroveError } from '../../../shared/errors';
import { keyIdOf } from '../../../shared/text';
import { nameOf } from '../certificates/evaluate';
import { describeMaster } from '../exchange/export-keys';
import { isClear, warnUnprotected } from '../exchange/secret-warnings';
import { exportOwnertrust } from '../keyring/ownertrust';
import { stateOf } from '../keyring/survey';
import {
  type Certificate,
  filterSignatures,
  serializeCertificate,
  serializeSecretKey,
} from '../pgp/certificate';
import type { Context } from '../secrets/context';
import { PRIVATE_FOLDER } from '../storage/files';
import { findGpg, type GpgOutcome, runGpg } from './program';

export interface SendOptions {
  folder: string;
  fingerprints: readonly string[];
  /** Secrets go as they are stored, under their passphrases. */
  secret: boolean;
  ownertrust: boolean;
}

/** In gpg's IMPORT_OK status, the bits below this one say what was new. */
const SECRET_BIT = 16;
const IMPORT = [
  ['--status-fd', '1'],
  ['--keyserver-options', 'no-auto-key-retrieve'],
  ['--import-options', 'import-local-sigs'],
  ['--import'],
].flat();

/** Local certifications go too, since GnuPG is the user's own. gpg refuses a key with a version 6 signature. */
function forGnupg({ keyring }: Context, fingerprint: string): Certificate {
  return filterSignatures(
    keyring.certificate(fingerprint),
    (signature) => !!signature && signature.version < 6,
  );
}

function importFlags({ output }: GpgOutcome, fingerprint: string): number[] {
  return [...output.matchAll(new RegExp(`IMPORT_OK (\\d+) ${fingerprint}`, 'g'))].map(([, flags]) =>
    Number(flags),
  );
}

function complaint({ messages }: GpgOutcome, fingerprint: string = ''): string {
  const about = messages.filter((line) => fingerprint && line.includes(keyIdOf(fingerprint).slice(-8)));
  return (about.length > 0 ? about : messages).slice(-3).join(' ') || 'gpg gave no reason.';
}

/** gpg never replaces a secret that it has, and reports it as imported all the same. */
function warnOfSecrets(context: Context, fingerprint: string, hadSecret: boolean): void {
  const owner = describeMaster(context, fingerprint);
  if ([...context.keyring.secrets(fingerprint).values()].some(isClear)) warnUnprotected(context, owner);
  const message = `GnuPG had a secret of ${owner} already, and keeps that copy under the passphrase that it has there, or none. "gpg --passwd ${keyIdOf(fingerprint)}" changes it.`;
  if (hadSecret) context.notify({ level: 'warning', message });
}

/** Has the installed gpg import keys and ownertrust. Each key's result is what gpg says that it did. */
export async function sendToGnupg(context: Context, options: SendOptions): Promise<SentToGnupg> {
  const program = findGpg();
  if (!program)
    throw new KeygroveError(
      'not-found',
      'gpg is not installed.',
      'Install GnuPG, or export the keys to a file.',
    );
  const folder = resolve(options.folder);
  await mkdir(folder, { recursive: true, mode: PRIVATE_FOLDER });
  const gpg = (args: string[], input: Buffer | string): Promise<GpgOutcome> =>
    runGpg(program, ['--homedir', folder, '--batch', '--no-tty', ...args], input, context.signal);
  const sent: SentToGnupg = { folder, keys: [], ownertrust: 0, skipped: [] };
  const skip = (fingerprint: string, cause: string): void =>
    void sent.skipped.push(`Key ${fingerprint} (${nameOf(stateOf(context, fingerprint))}): ${cause}`);

  const readable: string[] = [];
  for (const fingerprint of new Set(options.fingerprints)) {
    if (stateOf(context, fingerprint).facts.version < 6) readable.push(fingerprint);
    else skip(fingerprint, 'GnuPG cannot read version 6 keys.');
  }
  if (readable.length === 0) return sent;
  context.progress({ label: 'Waiting for gpg', done: 0, total: null, unit: 'items' });
  const publicKeys = await gpg(
    IMPORT,
    Buffer.concat(readable.map((key) => serializeCertificate(forGnupg(context, key)))),
  );
  for (const fingerprint of readable) {
    const flags = importFlags(publicKeys, fingerprint);
    if (flags.length === 0) {
      skip(fingerprint, complaint(publicKeys, fingerprint));
      continue;
    }
    const secrets = options.secret ? context.keyring.secrets(fingerprint) : new Map();
    if (secrets.size > 0) {
      const hadSecret = (await gpg(['--list-secret-keys', fingerprint], '')).isSuccess;
      const outcome = await gpg(IMPORT, serializeSecretKey(forGnupg(context, fingerprint), secrets));
      const secretFlags = importFlags(outcome, fingerprint).filter((bits) => bits & SECRET_BIT);
      if (outcome.isSuccess && secretFlags.length > 0) {
        flags.push(...secretFlags);
        warnOfSecrets(context, fingerprint, hadSecret);
      } else skip(fingerprint, `Its secret was not taken. ${complaint(outcome, fingerprint)}`);
    }
    sent.keys.push({
      fingerprint,
      userId: nameOf(stateOf(context, fingerprint)),
      changed: flags.some((bits) => bits % SECRET_BIT !== 0),
      secret: flags.some((bits) => bits & SECRET_BIT),
    });
  }

  const ownertrust = exportOwnertrust(
    context,
    options.ownertrust ? sent.keys.map((key) => key.fingerprint) : [],
  );
  const count = ownertrust.match(/^[0-9A-F]+:/gm)?.length ?? 0;
  const outcome = count > 0 ? await gpg(['--import-ownertrust'], ownertrust) : null;
  if (outcome?.isSuccess) sent.ownertrust = count;
  else if (outcome) sent.skipped.push(`Ownertrust: ${complaint(outcome)}`);
  return sent;
}
