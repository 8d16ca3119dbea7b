/** Puts a signature request into words. */
import { createHash, createHmac } from 'node:crypto';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { ByteReader } from '../../base/bytes';
import { readUserText } from '../../intake/read-file';
import { readSshString } from '../../key-files/ssh-wire';

const USERAUTH_REQUEST = 50;
const MAX_KNOWN_HOSTS_BYTES = 16 * 1024 * 1024;
const MAX_SHOWN = 64;

/** Completes "… to". */
export function purposeOf(data: Buffer): string {
  const reader = new ByteReader(data, 'The data to sign');
  const text = (): string => readSshString(reader).toString().slice(0, MAX_SHOWN);
  try {
    if (data.toString('latin1', 0, 6) === 'SSHSIG') {
      reader.take(6);
      const namespace = text();
      return namespace === 'git' ? 'sign a git commit or tag' : `make an SSH signature for "${namespace}"`;
    }
    readSshString(reader);
    if (reader.uint(1) === USERAUTH_REQUEST) return `log in as ${text()}`;
  } catch {
    // Any bytes can be signed.
  }
  return 'make an SSH signature';
}

/** How known_hosts could spell the hosts that ssh's arguments name. */
function hostNamesIn(args: readonly string[]): string[] {
  const hosts = args.map((argument) => argument.replace(/^.*@/, '').toLowerCase());
  const port = /(?:^| )(?:-p ?|-o ?Port[= ])(\d+)/i.exec(args.join(' '))?.[1];
  return port ? [...hosts, ...hosts.map((host) => `[${host}]:${port}`)] : hosts;
}

function plainName(pattern: string, guesses: readonly string[]): string | undefined {
  const [, salt, digest] = /^\|1\|(.+)\|(.+)$/.exec(pattern) ?? [];
  if (salt === undefined) return /[*?!]/.test(pattern) ? undefined : pattern;
  return guesses.find(
    (guess) => createHmac('sha1', Buffer.from(salt, 'base64')).update(guess).digest('base64') === digest,
  );
}

/** The server's name in ~/.ssh/known_hosts. A hashed entry gives one only where an argument of ssh matches it. */
export async function nameOfHost(hostKey: Buffer, sshArgs: readonly string[]): Promise<string | undefined> {
  const path = join(homedir(), '.ssh', 'known_hosts');
  const text = await readUserText(path, MAX_KNOWN_HOSTS_BYTES).catch(() => '');
  const [encoded, guesses] = [hostKey.toString('base64'), hostNamesIn(sshArgs)];
  const names = text
    .split('\n')
    .filter((line) => line.includes(encoded))
    .map((line) => line.trim().split(/\s+/))
    .flatMap(([hosts = '', , key]) => (key === encoded && !hosts.startsWith('#') ? hosts.split(',') : []))
    .flatMap((pattern) => plainName(pattern, guesses) ?? []);
  const name = names.find((each) => guesses.includes(each)) ?? names[0];
  return name?.replace(/^\[(.*)\]/, '$1');
}

export function unnamedHost(hostKey: Buffer): string {
  return `the host with key SHA256:${createHash('sha256').update(hostKey).digest('base64').slice(0, 12)}…`;
}
