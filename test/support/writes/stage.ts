// A home with one of everything, and the command line run on a copy of it under a real fault.
import { spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, cpSync, mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { Cli, CLI } from '../cli';
import { Gpg } from '../gpg';
import { makeSshKey } from '../loose/key-files';
import { serve } from '../servers';
import { digestFolder, tempFolder } from '../temp';
import type { Run } from './commands';

export const canInjectFaults = process.platform === 'linux' && !spawnSync('prlimit', ['--version']).error;

/** Without these capabilities, root is bound by modes like anyone else. */
const DROPPED = '-dac_override,-dac_read_search';
const AS_PLAIN_USER =
  process.getuid?.() === 0 ? ['setpriv', `--bounding-set=${DROPPED}`, `--inh-caps=${DROPPED}`] : [];

export interface Fault {
  /** No file may grow past this many bytes. */
  fileBytes?: number;
  /** A descriptor, a pipe whose reader has gone, or none at all. */
  stdout?: number | 'closed pipe' | 'closed';
}

export class Stage {
  readonly root = tempFolder();
  readonly home = join(this.root, 'home');
  readonly out = join(this.root, 'out');

  private constructor(private readonly words: Record<string, string>) {}

  static async create(): Promise<Stage> {
    const gpg = new Gpg();
    const [bob, carol] = [await gpg.generate('bob@example.org'), await gpg.generate('carol@example.org')];
    await gpg.ok(['--cert-digest-algo', 'SHA1', '--quick-generate-key', 'old@example.org', 'rsa2048']);
    const exported = async (...args: string[]): Promise<Buffer> => (await gpg.ok(args)).bytes;
    const armored = await exported('-a', '--export', carol);
    const index = `info:1:1\npub:${carol}:22:255:1700000000::\nuid:carol@example.org:::\n`;
    const { port } = await serve(({ url }, response) =>
      response.end(url.includes('op=index') ? index : armored),
    );
    const stage = new Stage({ URL: `http://127.0.0.1:${port}`, CAROLS_FINGERPRINT: carol });
    const files = {
      'in/bob.pub': await exported('--export', bob),
      'in/carol.pub': await exported('--export', carol),
      'in/carol.asc': armored,
      'in/gnupg/pubring.gpg': await exported('--export', carol),
      'in/sha1.sec': await exported('--export-secret-keys', 'old@example.org'),
      'in/ownertrust': `${bob}:5:\n`,
      'in/passphrase': 'a new passphrase',
      'in/photo.jpg': Buffer.concat([Buffer.from('ffd8ffe000104a464946', 'hex'), randomBytes(300)]),
      'in/folder/data': randomBytes(20_000),
      'out/.gnupg/gpg.conf': 'disable-dirmngr\nno-autostart\n',
      'out/.ssh/config': `# ${'The lines that were here. '.repeat(8)}\n`,
    };
    for (const [path, content] of Object.entries(files)) {
      mkdirSync(dirname(join(stage.root, path)), { recursive: true, mode: 0o700 });
      writeFileSync(join(stage.root, path), content);
    }
    cpSync(dirname((await makeSshKey()).path), join(stage.root, 'in/ssh'), { recursive: true });
    for (const line of [
      `network-settings --keyserver hkp://127.0.0.1:${port} --no-wkd --proxy none`,
      'generate alice@example.org',
      'add-uid alice second@example.org',
      'add-photo alice in/photo.jpg',
      'add-subkey alice --usage auth --tag ssh-client',
      `import-secret in/bob.pub orphan:spare=${(await makeSshKey()).path}`,
      'ghost add dave@example.org',
      'encrypt -r alice in/folder/data -o in/data.gpg',
    ])
      await stage.ok({ line });
    return stage;
  }

  /** A copy on which the run's preparations have been made. */
  async preparedFor({ before = [], line: main, passphrase, without }: Run): Promise<Stage> {
    const stage = new Stage({ ...this.words });
    cpSync(this.root, stage.root, { recursive: true });
    for (const step of before) {
      const line = step.replace(' || true', '');
      await (line === step ? stage.ok({ line, passphrase }) : stage.run({ line, passphrase }));
    }
    if (without) rmSync(join(stage.home, without));
    if (main.includes('COPY_ID'))
      stage.words.COPY_ID = (await new Cli({ home: stage.home }).ok(['copies'])).stdout.split(' ')[0];
    return stage;
  }

  async run({ line, passphrase = '' }: Run, { fileBytes, stdout }: Fault = {}) {
    writeFileSync(join(this.root, 'answer'), passphrase);
    const words = line.replace(/[A-Z_]{3,}/g, (word) => this.words[word] ?? word).split(' ');
    const globals = ['--home', this.home, '--yes', '--passphrase-file', 'answer'];
    const [program, ...args] = [
      ...AS_PLAIN_USER,
      ...(fileBytes === undefined ? [] : ['prlimit', `--fsize=${fileBytes}`]),
      ...(stdout === 'closed' ? ['sh', '-c', 'exec "$@" >&-', 'sh'] : []),
      process.execPath,
      CLI,
      ...globals,
      ...words,
    ];
    const child = spawn(program, args, {
      cwd: this.root,
      env: { PATH: process.env.PATH, HOME: this.out, SHELL: '/bin/sh', XDG_RUNTIME_DIR: this.root },
      stdio: ['ignore', typeof stdout === 'number' ? stdout : 'pipe', 'pipe'],
      detached: true,
    });
    if (stdout === 'closed pipe') child.stdout.destroy();
    else child.stdout?.resume();
    const [stderr, [code]] = await Promise.all([text(child.stderr), once(child, 'close')]);
    return { code: code as number | null, stderr };
  }

  async ok(run: Run): Promise<void> {
    const { code, stderr } = await this.run(run);
    if (code !== 0) throw new Error(`"${run.line}" gave exit code ${code}:\n${stderr}`);
  }

  /** Runs with every folder below `folder`, and itself, closed to writing. */
  async runReadOnly(run: Run, folder: string) {
    const folders = ['', ...readdirSync(folder, { recursive: true, encoding: 'utf8' })]
      .map((name) => join(folder, name))
      .filter((path) => statSync(path).isDirectory());
    for (const path of folders) chmodSync(path, 0o500);
    try {
      return await this.run(run);
    } finally {
      for (const path of folders) chmodSync(path, 0o700);
    }
  }

  /** The home's files, without its cache and its notes of unfinished outputs. */
  homeFiles() {
    return Object.entries(digestFolder(this.home)).filter(([path]) => !/^(cache|partial)\//.test(path));
  }
}

/** Words with which commands report that something was stored. */
export const SUCCESS = /\bwrote\b|Backed up|up to date|is saved as/i;
