import { spawnSync } from 'node:child_process';
import { closeSync, mkdirSync, openSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { uint } from '../../../electron/core/base/bytes';
import { KEY_LIMITS } from '../../../electron/core/base/limits';
import { CLOCK_SKEW } from '../../../electron/core/base/time';
import { checkS2kCost } from '../../../electron/core/crypto/s2k';
import {
  countSignatures,
  extendCertificate,
  serializeCertificate,
} from '../../../electron/core/pgp/certificate';
import { makePacket, Tag } from '../../../electron/core/pgp/packets';
import { Cli } from '../../support/cli';
import { importBytes, testContext } from '../../support/context';
import { tempFile, tempFolder } from '../../support/temp';
import { TestKey } from '../../support/web';

const MIB = 2 ** 20;

/** It takes no room on the disk. */
function sparse(path: string, size: number) {
  writeFileSync(path, '');
  truncateSync(path, size);
  return path;
}

describe.skipIf(process.platform === 'win32')('a file over its limit', () => {
  const cli = new Cli();
  const probe = tempFile(
    "process.on('exit', () => console.error('peak', process.resourceUsage().maxRSS));",
    'probe.cjs',
  );

  function expectRefusal(line: string, path: string, limit: string, stdin: number | 'ignore' = 'ignore') {
    const args = ['-r', probe, ...cli.argv(line.replace('FILE', path).split(' '))];
    const { status, stderr } = spawnSync(process.execPath, args, {
      env: { ...process.env, ...cli.env },
      stdio: [stdin, 'pipe', 'pipe'],
      encoding: 'utf8',
    });
    expect([status, stderr]).toEqual([2, expect.stringContaining(`larger than ${limit} MiB`)]);
    expect(Number(/peak (\d+)/.exec(stderr)[1]) / 1024).toBeLessThan(300);
  }

  test.each([
    ['import-public FILE', '512'],
    ['import-secret tor=FILE', '512'],
    ['sync FILE', '512'],
    ['export-public FILE', '512'],
    ['import-ownertrust FILE', '16'],
    ['import-paper FILE', '1'],
    ['generate --batch FILE', '1'],
    ['network-settings --ca-file FILE', '4'],
    ['restore FILE', '1536'],
  ])('%s refuses it by its size', (line, limit) => {
    expectRefusal(line, sparse(join(tempFolder(), 'big'), 2048 * MIB), limit);
  });

  test("so do standard input from a file, a GnuPG folder and ssh's configuration", () => {
    const folder = tempFolder();
    const input = openSync(sparse(join(folder, 'pubring.gpg'), 512 * MIB + 1), 'r');
    expectRefusal('import-public -', '', '512', input);
    closeSync(input);
    expectRefusal('import-gnupg FILE', folder, '512');
    mkdirSync(join(cli.env.HOME, '.ssh'));
    sparse(join(cli.env.HOME, '.ssh', 'config'), 600 * MIB);
    expectRefusal('agent enable ssh --dry-run', '', '16');
  });

  test('a source without an end is read up to the limit', () => {
    const endless = openSync('/dev/zero', 'r');
    expectRefusal('import-ownertrust -', '', '16', endless);
    closeSync(endless);
    expectRefusal('import-paper FILE', '/dev/zero', '1');
  });

  test('a pipe may bring exactly the limit', async () => {
    const said = async (size: number) =>
      (await cli.run(['import-paper', '-'], { input: Buffer.alloc(size, 'x') })).stderr;
    expect(await said(MIB)).toContain('not a paper backup');
    expect(await said(MIB + 1)).toContain('Standard input is larger than 1 MiB');
  });
});

test('signatures by unknown keys are left out past 5,000, and a key past 20,000 packets is refused', async () => {
  const { certificate, fingerprint } = await TestKey.make('Bob');
  const stranger = (index: number) =>
    makePacket(
      Tag.signature,
      Buffer.concat([
        Buffer.of(4, 0x10, 22, 8, 0, 6, 5, 2, 0x60, 0, 0, 0, 0, 10, 9, 16, 1, 1, 1, 1),
        uint(index, 4),
        Buffer.of(1, 2, 0, 1, 1, 0, 1, 1),
      ]),
    );
  for (const [count, kept] of [
    [4_999, 5_000],
    [5_000, 1],
  ]) {
    const users = [
      { ...certificate.users[0], signatures: Array.from({ length: count }, (_, at) => stranger(at)) },
    ];
    const context = await testContext();
    await importBytes(context, serializeCertificate(extendCertificate(certificate, { users })));
    expect(countSignatures(context.keyring.certificate(fingerprint))).toBe(kept);
  }
  const users = Array.from({ length: 20_000 }, (_, at) => ({
    packet: makePacket(Tag.userId, Buffer.from(`u${at}`)),
    signatures: [],
  }));
  const { skipped } = await importBytes(
    await testContext(),
    serializeCertificate(extendCertificate(certificate, { users })),
  );
  expect(skipped).toEqual([expect.stringContaining('the limit is 20000')]);
});

test('Argon2 may ask for 2 GiB, eight times over', () => {
  const cost = (exponent: number, passes: number) => () =>
    checkS2kCost({ type: 'argon2', salt: Buffer.alloc(16), parallelism: 1, exponent, passes });
  expect(cost(21, 8)).not.toThrow();
  expect(cost(21, 9)).toThrow('9 Argon2 passes over 2048 MiB');
  expect(cost(22, 1)).toThrow('over 4096 MiB');
});

test('the manual gives the limits of the code', () => {
  const manual = readFileSync('docs/security.md', 'utf8').replace(/ +/g, ' ');
  const {
    keyringFileBytes,
    certificateBytes,
    signaturesPerCertificate,
    floodSignatures,
    argon2MemoryExponent,
    argon2Work,
  } = KEY_LIMITS;
  for (const cell of [
    `${keyringFileBytes / MIB} MiB`,
    `${certificateBytes / MIB} MiB, and ${signaturesPerCertificate.toLocaleString('en')} signatures and user IDs`,
    floodSignatures.toLocaleString('en'),
    `${2 ** argon2MemoryExponent / MIB} GiB of memory, and ${argon2Work / MIB} GiB for passes times memory`,
    `${CLOCK_SKEW / 60} minutes`,
  ])
    expect(manual).toContain(`| ${cell} |`);
});
