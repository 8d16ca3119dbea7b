import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { run, succeed } from '../run';
import { tempFolder } from '../temp';

export const SSH_KINDS = {
  ed25519: ['-t', 'ed25519'],
  rsa2048: ['-t', 'rsa', '-b', '2048'],
  nistp256: ['-t', 'ecdsa', '-b', '256'],
  nistp384: ['-t', 'ecdsa', '-b', '384'],
  nistp521: ['-t', 'ecdsa', '-b', '521'],
};

export async function sshKeygen(...args: string[]) {
  return (await succeed(run('ssh-keygen', args))).stdout.trim();
}

/** The type and the key of a public line, without its comment. */
export function bare(line: string) {
  return line.trim().split(' ').slice(0, 2).join(' ');
}

/** A key pair made by the real ssh-keygen. */
export async function makeSshKey({
  kind = 'ed25519',
  passphrase = '',
  comment = 'me@example.org',
  flags = [] as string[],
} = {}) {
  const path = join(tempFolder(), 'id');
  await sshKeygen('-q', ...SSH_KINDS[kind], '-a', '1', '-N', passphrase, '-C', comment, ...flags, '-f', path);
  const [, ssh] = (await sshKeygen('-l', '-f', `${path}.pub`)).split(' ');
  return { path, pub: `${path}.pub`, line: readFileSync(`${path}.pub`, 'utf8').trim(), ssh };
}
