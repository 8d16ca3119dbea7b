import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { runScriptOnElectron } from '../../support/electron-node';
import { DATA, openAndReply, PASSPHRASE, roundTripOwnKeys } from '../../support/files/round-trips';
import { Gpg } from '../../support/gpg';
import { tempFile, tempFolder } from '../../support/temp';

const CURVES = ['nistp256', 'nistp384', 'nistp521', 'brainpoolP256r1', 'brainpoolP384r1', 'brainpoolP512r1'];
const OWN_KINDS = [
  ...['ed25519', 'rsa2048', ...CURVES].map((algorithm) => ({ algorithm, v6: false })),
  ...['ed25519', 'ed448', 'nistp256', 'rsa2048'].map((algorithm) => ({ algorithm, v6: true })),
];
/** Primary key and subkey, as gpg names them. */
const GPG_KINDS = [
  ['ed25519', 'cv25519'],
  ['rsa1024', 'rsa1024'],
  ['dsa1024', 'elg1024'],
  ['nistp384', 'nistp384'],
  ['brainpoolP256r1', 'brainpoolP256r1'],
  ['secp256k1', 'secp256k1'],
];
const OLD_CIPHERS = ['3DES', 'CAST5', 'BLOWFISH'];
const CIPHERS = [...OLD_CIPHERS, 'AES', 'AES192', 'AES256', 'TWOFISH', 'CAMELLIA256', 'IDEA'];

async function onElectron(work: Function, argument: unknown) {
  const script = 'test/support/files/round-trips-on-electron.ts';
  const { stdout, stderr } = await runScriptOnElectron(script, [work.name, JSON.stringify(argument)]);
  return JSON.parse(stdout || JSON.stringify(stderr));
}

const gpg = new Gpg(PASSPHRASE);
const folder = tempFolder();

beforeAll(async () => {
  const data = tempFile(DATA);
  const write = (name: string, ...flags: string[]) =>
    gpg.ok(['--s2k-count', '65536', '-o', join(folder, `${name}.gpg`), ...flags, data]);
  let key = '';
  for (const [primary, subkey] of GPG_KINDS.toReversed()) {
    key = await gpg.generate(`${primary} <${primary}@example.org>`, primary);
    await gpg.ok(['--quick-add-key', key, subkey, 'encr']);
    await write(primary, '-r', key, '-u', key, '-se');
  }
  writeFileSync(join(folder, 'keys'), (await gpg.ok(['--export-secret-keys'])).bytes);
  for (const cipher of CIPHERS) await write(cipher, '--cipher-algo', cipher, '-c');
  for (const cipher of ['IDEA', 'CAMELLIA256'])
    await write(`${cipher} to a key`, '--cipher-algo', cipher, '-r', key, '-e');
  for (const algorithm of ['zip', 'zlib', 'bzip2'])
    await write(algorithm, '--compress-algo', algorithm, '-r', key, '-e');
  for (const mode of ['0', '1'])
    await write(`s2k ${mode}`, '--s2k-mode', mode, '--s2k-digest-algo', 'RIPEMD160', '-c');
  await write('no MDC', '--rfc2440', '--cipher-algo', 'CAST5', '-r', key, '-e');
  for (const hash of ['SHA1', 'MD5'])
    await write(hash, '--allow-weak-digest-algos', '--digest-algo', hash, '-u', 'rsa1024', '-s');
});

describe.for(['Node', 'Electron'])('on %s', (runtime) => {
  const run = (work: Function, argument: unknown) =>
    runtime === 'Node' ? work(argument) : onElectron(work, argument);

  test('every kind of key that we generate round-trips', async () => {
    const names = OWN_KINDS.map(({ algorithm, v6 }) => algorithm + (v6 ? ' v6' : ''));
    expect(await run(roundTripOwnKeys, OWN_KINDS)).toEqual(
      Object.fromEntries(names.map((name) => [name, ['good', 'unsigned', 'good']])),
    );
  });

  test('what gpg writes opens, or names what is missing, and gpg reads the replies', async () => {
    const each = (names: string[], result: unknown) =>
      Object.fromEntries(names.map((name) => [name, result]));
    expect(await run(openAndReply, folder)).toEqual({
      ...each(
        GPG_KINDS.map(([primary]) => primary),
        'same,good',
      ),
      ...each(['rsa1024', 'dsa1024', 'SHA1'], 'same,good,weak'),
      ...each([...CIPHERS, 'zip', 'zlib', 'bzip2', 's2k 0', 's2k 1'], 'same'),
      ...each([...OLD_CIPHERS, 'no MDC'], 'same,weak'),
      ...each(['IDEA', 'IDEA to a key'], expect.stringMatching(/IDEA is not supported/)),
      ...each(
        ['CAMELLIA256', 'CAMELLIA256 to a key'],
        runtime === 'Node' ? 'same' : expect.stringMatching(/Camellia-256 is not supported/),
      ),
      MD5: 'same,unverifiable',
    });
    const replies = readdirSync(folder).filter((name) => name.endsWith('.reply'));
    expect(replies.length).toBe(GPG_KINDS.length + 2);
    for (const reply of replies) {
      const { bytes, stderr } = await gpg.ok(['-d', join(folder, reply)]);
      expect([bytes.equals(DATA), /Good signature/.test(stderr)], reply).toEqual([true, true]);
    }
  });
});
