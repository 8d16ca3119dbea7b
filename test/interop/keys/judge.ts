import { expect } from 'vitest';
import { Cli } from '../../support/cli';
import { Gpg } from '../../support/gpg';
import { tempFile } from '../../support/temp';

export const ALICE = 'Alice <alice@example.org>';
export const BOB = 'Bob <bob@example.org>';
export const DAY = 86_400;

/** The smallest start of a JPEG that gpg takes, and some content. */
export const JPEG = Buffer.concat([Buffer.from('ffd8ffe000104a46494600', 'hex'), Buffer.alloc(300, 7)]);

/** Imports what Keygrove exports into gpg, and fails on any signature that gpg finds bad. */
export async function toGpg(cli: Cli, key: string, { gpg = new Gpg(), secret = false } = {}) {
  const { stderr } = await gpg.import(
    (await cli.ok([secret ? 'export-secret' : 'export-public', key])).bytes,
  );
  expect(stderr).not.toMatch(/bad signature|invalid|not cross-certified|skipped/i);
  return gpg;
}

export async function fromGpg(gpg: Gpg, key: string, cli = new Cli({ passphrase: gpg.passphrase })) {
  await cli.ok(['import-secret', tempFile((await gpg.ok(['--export-secret-keys', key])).bytes)]);
  return cli;
}

/** A key as gpg lists it. */
export async function listing(gpg: Gpg, key: string, command = '--list-keys') {
  const records = await gpg.records(command, key);
  const keys = records.flatMap((fields, index) =>
    /^(pub|sub|sec|ssb)$/.test(fields[0])
      ? {
          fingerprint: records.slice(index).find(([type]) => type === 'fpr')[9],
          validity: fields[1],
          bits: Number(fields[2]),
          created: Number(fields[5]),
          expires: fields[6] ? Number(fields[6]) : null,
          usage: fields[11].replace(/[A-Z]/g, '').split('').sort().join(''),
          token: fields[14],
          curve: fields[16],
        }
      : [],
  );
  const having = (type: string) => records.filter((fields) => fields[0] === type);
  return {
    master: keys[0],
    subkeys: keys.slice(1),
    userIds: having('uid').map((fields) => ({ text: fields[9], validity: fields[1] })),
    photos: having('uat').map((fields) => fields[1]),
    revokers: having('rvk').map((fields) => `${fields[9]} ${fields[10]}`),
    signatures: having('sig'),
  };
}

export async function packetsOf(gpg: Gpg, bytes: Buffer) {
  return (await gpg.ok(['--list-packets'], { input: bytes })).stdout;
}

export function editInGpg(gpg: Gpg, key: string, commands: string[], flags: string[] = []) {
  return gpg.ok([...flags, '--command-fd', '0', '--edit-key', key], {
    input: `${commands.join('\n')}\nsave\n`,
  });
}

/** gpg holds the secret: it signs, and decrypts what is encrypted to it. */
export async function expectUsable(gpg: Gpg, key: string) {
  const sealed = await gpg.ok(['--trust-model', 'always', '-u', key, '-r', key, '-se'], { input: 'hello' });
  const opened = await gpg.ok(['--decrypt'], { input: sealed.bytes });
  expect(opened.stdout).toBe('hello');
  expect(opened.stderr).toContain('Good signature');
}

export async function expectRefusal(cli: Cli, args: string[], message: RegExp) {
  const { code, stderr } = await cli.run(args);
  expect(stderr).toMatch(message);
  expect(code).toBe(2);
}

export const seconds = (date: string) => Date.parse(date) / 1000;
