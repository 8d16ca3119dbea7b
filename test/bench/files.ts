// Whole processes on 256 MiB of random bytes, from file to file, to one Curve25519 key without a
// passphrase; the median of five runs that take turns. Every program decrypts gpg's output. Keygrove's
// time includes flushing its output to the disk, which gpg and sqop leave undone.
// Memory: 5 GiB of zeros, encrypted without compression and decrypted, from file to file.
import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { rmSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Cli } from '../support/cli';
import { Gpg } from '../support/gpg';
import { tempFile, tempFolder } from '../support/temp';
import { atMostTimes, type Figure, type Measurement, median, show, timeProcess } from './harness';

const RUNS = 5;
const LARGE_BYTES = 5 * 2 ** 30;

async function inTurns(output: string, contenders: (() => Measurement)[]) {
  const rounds = Array.from({ length: RUNS }, () =>
    contenders.map((measure) => {
      rmSync(output, { force: true });
      return measure();
    }),
  );
  return Promise.all(contenders.map((_, index) => median(RUNS, (run) => rounds[run][index])));
}

function memoryOf(work: string, ours: Measurement): Figure {
  return { work, ours: show(ours), peer: '', value: ours.megabytes, unit: 'MB', atMost: 250 };
}

export default async function files(): Promise<Figure[]> {
  const [cli, gpg, folder] = [new Cli(), new Gpg(), tempFolder()];
  const [plain, sealed, output] = ['plain', 'sealed', 'output'].map((name) => join(folder, name));
  const key = await gpg.generate('Bench <bench@example.org>');
  const certificate = tempFile((await gpg.ok(['--export', key])).bytes);
  const secret = tempFile((await gpg.ok(['--export-secret-keys', key])).bytes);
  await cli.ok(['import-secret', secret]);
  writeFileSync(plain, randomBytes(256 * 2 ** 20), { flush: true });
  await gpg.ok(['-z0', '-r', key, '-o', sealed, '-e', plain]);
  execFileSync('sync', [sealed]);

  const ours = (...args: string[]) => timeProcess(process.execPath, cli.argv(args), { env: cli.env });
  const theirs = (...args: string[]) =>
    timeProcess('gpg', ['--homedir', gpg.home, '--batch', '-o', output, ...args]);
  const figures: Figure[] = [];
  const compare = async (work: string, timesGpg: number, contenders: (() => Measurement)[]) => {
    const [bySqop, byGpg, byUs] = await inTurns(output, contenders);
    figures.push(
      atMostTimes(1, work, byUs, 'sqop', bySqop),
      atMostTimes(timesGpg, work, byUs, 'gpg -z0', byGpg),
    );
  };
  await compare('Encrypt 256 MiB', 2, [
    () => timeProcess('sqop', ['encrypt', '--no-armor', certificate], { stdin: plain, stdout: output }),
    () => theirs('-z0', '-r', key, '-e', plain),
    () => ours('encrypt', '-r', key, '-o', output, plain),
  ]);
  await compare('Decrypt 256 MiB', 3, [
    () => timeProcess('sqop', ['decrypt', secret], { stdin: sealed, stdout: output }),
    () => theirs('-d', sealed),
    () => ours('decrypt', '-o', output, sealed),
  ]);
  execFileSync('cmp', [plain, output]);

  for (const path of [sealed, output]) rmSync(path);
  truncateSync(plain, 0);
  truncateSync(plain, LARGE_BYTES);
  figures.push(
    memoryOf('Encrypt 5 GiB, peak memory', ours('encrypt', '-z0', '-r', key, '-o', sealed, plain)),
  );
  figures.push(memoryOf('Decrypt 5 GiB, peak memory', ours('decrypt', '-o', output, sealed)));
  if (statSync(output).size !== LARGE_BYTES) throw new Error('The 5 GiB file did not come back.');
  rmSync(folder, { recursive: true });
  return figures;
}
