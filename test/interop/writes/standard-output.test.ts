import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { closeSync, existsSync, openSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { beforeAll, describe, expect, test } from 'vitest';
import { CLI } from '../../support/cli';
import { tempFile } from '../../support/temp';
import { type Run, runsThatWrite } from '../../support/writes/commands';
import { canInjectFaults, Stage, SUCCESS } from '../../support/writes/stage';

const LIMIT = 256 * 1024;
const BACKUPS: Run[] = [{ line: 'backup -', passphrase: 'of the backup' }, { line: 'paper-backup alice' }];

describe.skipIf(!canInjectFaults)('standard output', () => {
  let template: Stage;
  beforeAll(async () => void (template = await Stage.create()));
  const hasBackupRecord = ({ home }: Stage): boolean => existsSync(join(home, 'backups.json'));

  async function into(path: string, flags: string, stage: Stage, run: Run, fileBytes?: number) {
    const stdout = openSync(path, flags);
    return stage.run(run, { stdout, fileBytes }).finally(() => closeSync(stdout));
  }

  test.each(runsThatWrite('stdout'))('%s fails on a short write and on a closed pipe', async (_, run) => {
    const stage = await template.preparedFor(run);
    // The file has room for one byte, while the home's files are far below the limit.
    const file = tempFile(Buffer.alloc(LIMIT - 1));
    const short = await into(file, 'a', stage, run, LIMIT);
    expect(short).toEqual({ code: 2, stderr: expect.stringMatching(/too large.*: standard output/) });
    expect(statSync(file).size).toBe(LIMIT);
    const closed = await stage.run(run, { stdout: 'closed pipe' });
    expect(closed.code).toBe(2);
    expect(short.stderr + closed.stderr).not.toMatch(/Backed up|Wrote -/);
    expect(hasBackupRecord(stage)).toBe(false);
  });

  test.each([...BACKUPS, { line: 'export-secret alice' }, { line: 'generate-revocation alice' }])(
    '$line names a full device, a closed or read-only descriptor and a reader that left',
    async (run) => {
      const stage = await template.preparedFor(run);
      const outcomes = [
        [await into('/dev/full', 'w', stage, run), /disk is full: standard output/],
        [await into(tempFile(''), 'r', stage, run), /not open for this use: standard output/],
        [await stage.run(run, { stdout: 'closed' }), /Standard output is closed/],
        [await stage.run(run, { stdout: 'closed pipe' }), /reader of standard output left/],
      ] as const;
      for (const [outcome, cause] of outcomes) {
        expect(outcome).toEqual({ code: 2, stderr: expect.stringMatching(cause) });
        expect(outcome.stderr).not.toMatch(SUCCESS);
      }
      expect(hasBackupRecord(stage)).toBe(false);
    },
  );

  test.each(BACKUPS)('$line is recorded in a file, but not in the null device', async (run) => {
    const stage = await template.preparedFor(run);
    expect([(await into('/dev/null', 'w', stage, run)).code, hasBackupRecord(stage)]).toEqual([2, false]);
    expect([(await into(tempFile(''), 'w', stage, run)).code, hasBackupRecord(stage)]).toEqual([0, true]);
  });

  test('/dev/stdout appends as the shell was told, and a result may be thrown away', async () => {
    const [stage, file] = [await template.preparedFor({ line: '' }), tempFile('before\n')];
    await into(file, 'a', stage, { line: 'export-public alice -o /dev/stdout' });
    expect(readFileSync(file, 'utf8')).toMatch(/^before\n-----BEGIN[^]*END PGP PUBLIC KEY BLOCK-----\n$/);
    for (const line of ['export-secret alice', 'decrypt in/data.gpg -o -'])
      expect((await into('/dev/null', 'w', stage, { line })).code).toBe(0);
    const full = await stage.run({ line: 'decrypt in/data.gpg -o /dev/full' });
    expect(full).toEqual({ code: 2, stderr: expect.stringMatching(/disk is full: \/dev\/full/) });
  });

  test('a pipe that fills up before it is read gets every byte', async () => {
    const [stage, data] = [await template.preparedFor({ line: '' }), randomBytes(3 * 1024 * 1024)];
    writeFileSync(join(stage.out, 'data'), data);
    await stage.ok({ line: 'enarmor out/data -o out/armored' });
    // dd takes small pieces, so the writer meets a full pipe again and again.
    const words = [process.execPath, CLI, '--home', stage.home, 'dearmor', '-o', '-', 'armored'];
    const child = spawn('sh', ['-c', '"$@" | dd bs=512 status=none', 'sh', ...words], { cwd: stage.out });
    expect((await buffer(child.stdout)).equals(data)).toBe(true);
  });
});
