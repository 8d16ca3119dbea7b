import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { expect } from '@playwright/test';

/** A throwaway user account: a keyring home, a HOME, XDG folders and a GnuPG home. */
export class Sandbox {
  readonly root = realpathSync(mkdtempSync(join(tmpdir(), 'kg-')));
  /** The keyring's home. It does not exist until something creates it. */
  readonly home = join(this.root, 'keygrove');
  readonly userHome = this.folder('user');
  readonly gnupgHome = this.folder('user/.gnupg');
  readonly env: Record<string, string> = {
    PATH: process.env.PATH,
    LANG: 'C.UTF-8',
    DISPLAY: process.env.DISPLAY ?? '',
    KEYGROVE_ELECTRON: process.env.KEYGROVE_ELECTRON,
    KEYGROVE_HOME: this.home,
    HOME: this.userHome,
    GNUPGHOME: this.gnupgHome,
    TMPDIR: this.folder('tmp'),
    XDG_RUNTIME_DIR: this.folder('run'),
    XDG_CONFIG_HOME: join(this.userHome, '.config'),
    XDG_DATA_HOME: join(this.userHome, '.local/share'),
    XDG_CACHE_HOME: join(this.userHome, '.cache'),
    DBUS_SESSION_BUS_ADDRESS: 'disabled:',
    NO_AT_BRIDGE: '1',
    ...JSON.parse(process.env.KEYGROVE_TEST_DESKTOP ?? '{}'),
  };

  /** Creates a folder in the sandbox and returns its path. */
  folder(name: string) {
    const path = join(this.root, name);
    mkdirSync(path, { recursive: true, mode: 0o700 });
    return path;
  }

  /** The path of one of the user's own files, which is written if there is `content`. */
  file(name: string, content?: string | Uint8Array) {
    const path = join(this.folder(join('files', dirname(name))), name.split('/').at(-1));
    if (content !== undefined) writeFileSync(path, content);
    return path;
  }

  /** Runs any program as this user. */
  async run(program: string, args: string[], input: string | Uint8Array = '') {
    const child = spawn(program, args, { env: this.env, cwd: this.folder('files') });
    const stdout: Buffer[] = [];
    const stderr: Buffer[] = [];
    child.stdout.on('data', (chunk) => stdout.push(chunk));
    child.stderr.on('data', (chunk) => stderr.push(chunk));
    child.stdin.on('error', () => {}).end(input);
    const [status] = await once(child, 'close');
    const stdoutBytes = Buffer.concat(stdout);
    return { status, stdout: stdoutBytes.toString(), stdoutBytes, stderr: Buffer.concat(stderr).toString() };
  }

  /** Runs the built command line on this home, whatever its exit code. */
  tryCli(args: string[], input?: string | Uint8Array) {
    const packaged = process.env.KEYGROVE_PACKAGED;
    if (packaged) return this.run(join(packaged, 'keygrove'), args, input);
    return this.run(process.execPath, [resolve('dist/cli.js'), ...args], input);
  }

  /** Runs the built command line on this home. Returns its trimmed output, and throws where it fails. */
  async cli(...args: string[]) {
    return succeeded(await this.tryCli(args));
  }

  async gpg(...args: string[]) {
    return succeeded(await this.run('gpg', ['--batch', '--yes', ...args]));
  }

  /** The command line's flag for a passphrase; '' is none. */
  passphraseFlag(passphrase: string) {
    const path = join(mkdtempSync(join(this.root, 'passphrase-')), 'passphrase');
    writeFileSync(path, passphrase);
    return `--passphrase-file=${path}`;
  }

  /** Generates an own key and returns its fingerprint. */
  generate(userId: string, passphrase = '', ...flags: string[]) {
    return this.cli('generate', userId, this.passphraseFlag(passphrase), ...flags);
  }

  /** Starts a program that opens the app, and ends it with SIGTERM once `work` has seen the window. */
  async whileOpen(
    program: string,
    args: string[],
    work: (windowId: string) => Promise<unknown> = async () => {},
  ) {
    const child = spawn(program, args, {
      env: this.env,
      cwd: this.folder('files'),
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    let stderr = '';
    child.stderr.on('data', (chunk) => (stderr += chunk));
    const exited = once(child, 'close');
    try {
      let windowId = '';
      await expect
        .poll(
          async () => {
            windowId = (
              await this.run('xdotool', ['search', '--onlyvisible', '--name', '^Keygrove$'])
            ).stdout.trim();
            return windowId ? 'a window' : stderr;
          },
          { timeout: 90_000 },
        )
        .toBe('a window');
      await work(windowId);
    } finally {
      child.kill();
    }
    const [status] = await exited;
    return { status, stderr };
  }

  /** Waits until no process of the app is left on this home: each may still write to its profile. */
  async allEnded() {
    await expect
      .poll(async () => (await this.run('pgrep', ['-af', `(electron|keygrove-app).*${this.root}/`])).stdout)
      .toBe('');
  }

  remove() {
    if (existsSync(join(this.gnupgHome, 'pubring.kbx')) || existsSync(join(this.gnupgHome, 'S.gpg-agent'))) {
      spawnSync('gpgconf', ['--kill', 'all'], { env: this.env, timeout: 10_000 });
    }
    rmSync(this.root, { recursive: true, force: true, maxRetries: 5 });
  }
}

function succeeded({ status, stdout, stderr }) {
  if (status !== 0) throw new Error(`exit code ${status}: ${stderr}`);
  return stdout.trim();
}
