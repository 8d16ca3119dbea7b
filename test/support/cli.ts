import { join, resolve } from 'node:path';
import type { Tree } from '../../shared/tree';
import { run, type RunOptions, succeed } from './run';
import { tempFile, tempFolder } from './temp';

export const CLI = resolve('dist', 'cli.js');

/** The built command line on a temporary home. `passphrase: null` passes no passphrase file. */
export class Cli {
  readonly home: string;
  readonly env: Record<string, string>;
  private readonly globals: string[];

  constructor({ home, passphrase = '' }: { home?: string; passphrase?: string | null } = {}) {
    const user = tempFolder();
    this.home = home ?? join(user, 'home');
    this.env = {
      HOME: user,
      GNUPGHOME: join(user, '.gnupg'),
      XDG_RUNTIME_DIR: user,
      XDG_CONFIG_HOME: '',
      SSH_AUTH_SOCK: '',
    };
    this.globals = [
      '--home',
      this.home,
      ...(passphrase === null ? [] : ['--passphrase-file', tempFile(passphrase)]),
    ];
  }

  /** The same home, with another answer to passphrase questions. */
  withPassphrase(passphrase: string | null) {
    return new Cli({ home: this.home, passphrase });
  }

  argv(args: string[]) {
    return [CLI, ...this.globals, ...args];
  }

  run(args: string[], options: RunOptions = {}) {
    return run(process.execPath, this.argv(args), { ...options, env: { ...this.env, ...options.env } });
  }

  /** Throws unless the exit code is 0. */
  ok(args: string[], options: RunOptions = {}) {
    return succeed(this.run(args, options));
  }

  async generate(userId: string, ...options: string[]) {
    return (await this.ok(['generate', userId, ...options])).stdout.trim();
  }

  async tree(...args: string[]): Promise<Tree> {
    return JSON.parse((await this.ok(['show', '--json', ...args])).stdout);
  }
}
