import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { serializeCertificate } from '../../electron/core/pgp/certificate';
import { parseKeyring } from '../../electron/core/pgp/parse-keyring';
import type { Tree } from '../../shared/tree';
import type { Gpg } from './gpg';
import { run, succeed } from './run';
import { tempFolder } from './temp';

const TRUST: Record<string, string> = { n: 'never', m: 'marginal', f: 'full', u: 'ultimate' };

export function configure(gpg: Gpg, file: string, ...lines: string[]) {
  appendFileSync(join(gpg.home, file), `${lines.join('\n')}\n`);
}

/** Keys, secrets, ownertrust and validity as gpg lists them, in the form of `verdictsIn`. */
export async function verdictsOf(gpg: Gpg) {
  const lines: string[] = [];
  let [master, pending] = ['', ''];
  for (const record of await gpg.records('--with-secret', '--list-keys')) {
    const [type, validity = ''] = record;
    const secret = !record[14] || record[14] === '#' ? 'absent' : record[14] === '+' ? 'present' : 'card';
    if (type === 'pub') pending = `master ${secret} ${TRUST[record[8]!] ?? 'unknown'}`;
    if (type === 'sub') pending = `subkey ${secret}`;
    if (type === 'fpr' && pending.startsWith('master')) master = record[9]!;
    if (type === 'fpr') lines.push(`${master} ${record[9]} ${pending}`);
    if (type === 'uid') lines.push(`${master} ${record[9]} ${TRUST[validity] ?? 'unknown'}`);
  }
  return lines.sort();
}

export function verdictsIn({ masters }: Tree) {
  return masters
    .flatMap(({ fingerprint: master, secret, ownertrust, userIds, subkeys }) => [
      `${master} ${master} master ${secret.replace('offline', 'absent')} ${ownertrust}`,
      ...userIds.map(({ text, validity }) => `${master} ${text} ${validity}`),
      ...subkeys.map((subkey) => `${master} ${subkey.fingerprint} subkey ${subkey.secret}`),
    ])
    .sort();
}

/** Hands a new SSH key to the real gpg-agent, which stores it under `passphrase` and lists it in sshcontrol. */
export async function addSshKey(gpg: Gpg, type: string, passphrase: string) {
  const folder = tempFolder();
  const [file, pinentry] = [join(folder, 'id'), join(folder, 'pinentry')];
  const script = `echo OK; while read c r; do case $c in GETPIN) echo 'D ${passphrase}';; BYE) echo OK; exit;; esac; echo OK; done`;
  writeFileSync(pinentry, `#!/bin/sh\n${script}\n`, { mode: 0o700 });
  configure(gpg, 'gpg-agent.conf', `pinentry-program ${pinentry}`);
  const gpgconf = (...args: string[]) => succeed(run('gpgconf', ['--homedir', gpg.home, ...args]));
  await gpgconf('--reload', 'gpg-agent');
  await gpgconf('--launch', 'gpg-agent');
  const socket = (await gpgconf('--list-dirs', 'agent-ssh-socket')).stdout.trim();
  await succeed(
    run('ssh-keygen', ['-q', '-t', ...type.split(' '), '-N', '', '-C', `${type} key`, '-f', file]),
  );
  await succeed(run('ssh-add', [file], { env: { SSH_AUTH_SOCK: socket } }));
  return (await succeed(run('ssh-keygen', ['-lf', file]))).stdout.split(' ')[1]!;
}

/** Has the real SQLite write keys into the table that keyboxd keeps them in. */
export function writeKeyboxd(home: string, keyring: Buffer, pageSize: number) {
  mkdirSync(join(home, 'public-keys.d'));
  const rows = parseKeyring(keyring).keys.map(
    ({ certificate }) =>
      `(x'${certificate.fingerprint}', 1, 0, 0, x'${serializeCertificate(certificate).toString('hex')}')`,
  );
  const columns =
    'ubid BLOB NOT NULL PRIMARY KEY, type INTEGER NOT NULL, ephemeral INTEGER NOT NULL DEFAULT 0, revoked INTEGER NOT NULL DEFAULT 0, keyblob BLOB NOT NULL';
  const input = `PRAGMA page_size = ${pageSize};
    CREATE TABLE config (name TEXT NOT NULL UNIQUE, value TEXT NOT NULL);
    CREATE TABLE IF NOT EXISTS pubkey (${columns});
    INSERT INTO pubkey VALUES (x'01', 2, 0, 0, x'3000'), (x'02', 1, 0, 0, zeroblob(9000)), ${rows.join()};
    DELETE FROM pubkey WHERE ubid = x'02';`;
  const path = join(home, 'public-keys.d', 'pubring.db');
  execFileSync('sqlite3', [path], { input });
  writeFileSync(join(home, 'common.conf'), 'use-keyboxd\n');
  return readFileSync(path);
}
