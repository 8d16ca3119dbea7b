import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run, type RunOptions, succeed } from './run';
import { onCleanUp, tempFolder } from './temp';

/** Real gpg on a temporary home. Its agent is stopped after the test file. */
export class Gpg {
  readonly home = tempFolder();

  constructor(public passphrase = '') {
    writeFileSync(join(this.home, 'gpg-agent.conf'), 's2k-count 65536\ndisable-scdaemon\n');
    writeFileSync(join(this.home, 'gpg.conf'), 'disable-dirmngr\n');
    onCleanUp(() => spawnSync('gpgconf', ['--homedir', this.home, '--kill', 'gpg-agent']));
  }

  run(args: string[], options: RunOptions = {}) {
    const common = [
      '--homedir',
      this.home,
      '--batch',
      '--pinentry-mode',
      'loopback',
      '--passphrase',
      this.passphrase,
    ];
    return run('gpg', [...common, ...args], options);
  }

  ok(args: string[], options: RunOptions = {}) {
    return succeed(this.run(args, options));
  }

  import(keys: string | Buffer) {
    return this.ok(['--import'], { input: keys });
  }

  /** A master that signs, with an encryption subkey. */
  async generate(userId: string, algorithm = 'future-default', expire = 'never') {
    const { stdout } = await this.ok([
      '--status-fd',
      '1',
      '--quick-generate-key',
      userId,
      algorithm,
      'default',
      expire,
    ]);
    return /KEY_CREATED \w (\w+)/.exec(stdout)![1]!;
  }

  /** The fields of each `--with-colons` line. */
  async records(...args: string[]) {
    const { stdout } = await this.ok(['--with-colons', ...args]);
    return stdout
      .trimEnd()
      .split('\n')
      .map((line) => line.split(':'));
  }
}
