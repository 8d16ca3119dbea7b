import {
  chmodSync,
  cpSync,
  existsSync,
  lstatSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { hostname } from 'node:os';
import { dirname, join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { findArmorBlocks } from '../../../electron/core/intake/armor/blocks';
import { Keyring } from '../../../electron/core/keyring/keyring';
import { joinPackets, splitPackets } from '../../../electron/core/pgp/packets';
import { Cli } from '../../support/cli';
import { Gpg } from '../../support/gpg';
import { bare, makeSshKey, sshKeygen } from '../../support/loose/key-files';
import { Person } from '../../support/loose/world';
import { run, succeed } from '../../support/run';
import { digestFolder, tempFile, tempFolder } from '../../support/temp';

const MAKE = '{ssh-keygen -q -t ed25519 -N "" -f "$file"}';
const text = (path: string) => readFileSync(path, 'utf8');
const modeOf = (path: string) => statSync(path).mode & 0o777;
const newPath = (name = 'file') => join(tempFolder(), name);
let alice: Person, bob: Person, id: Awaited<ReturnType<typeof makeSshKey>>, other: typeof id;

beforeAll(async () => {
  [alice, bob] = await Promise.all([
    Person.create('Alice <alice@example.org>'),
    Person.create('Bob <bob@example.org>'),
  ]);
  [id, other] = await Promise.all([makeSshKey(), makeSshKey({ comment: 'other' })]);
});

const homes = new Map<string, string>();

/** A fresh copy of the home that holds Alice's secret key and these further imports. */
async function withAlice(...more: string[]) {
  const [cli, name] = [new Cli(), more.join('\n')];
  if (!homes.has(name)) {
    const original = new Cli();
    await original.ok(['import-secret', tempFile(alice.secretBytes), ...more]);
    homes.set(name, original.home);
  }
  cpSync(homes.get(name), cli.home, { recursive: true });
  // The index goes by the files' identities, so it is brought up to date before a test compares folders.
  await Keyring.open(cli.home);
  return cli;
}

/** Runs the command and shows that it left these folders as they were. */
async function leaving(folders: string[], cli: Cli, args: string[]) {
  const before = folders.map(digestFolder);
  const outcome = await cli.run(args);
  expect(folders.map(digestFolder), args.join(' ')).toEqual(before);
  return outcome;
}

const failure = (says: RegExp) => ({ code: 2, stderr: expect.stringMatching(says) });

describe('binding under an own master', () => {
  test.each(['ed25519', 'rsa2048', 'nistp521'])(
    'gpg takes a %s key without complaint, and ssh-keygen takes it back',
    async (kind) => {
      const [key, cli, gpg, out] = [await makeSshKey({ kind }), await withAlice(), new Gpg(), newPath()];
      await cli.ok(['import-secret', key.path]);
      await cli.ok(['move', key.ssh, 'alice']);
      const { stderr } = await gpg.import((await cli.ok(['export-secret', 'alice'])).stdout);
      expect(stderr).not.toMatch(/warning|bad|invalid|error|skipped|not /i);
      expect(bare((await gpg.ok(['--export-ssh-key', alice.fingerprint])).stdout)).toBe(bare(key.line));
      await cli.ok(['export-secret', `${key.ssh}=${out}`, '--format', 'openssh']);
      expect(await sshKeygen('-y', '-f', out)).toBe(key.line);
    },
  );

  test('a bound key signs for gpg and sqop, also under a version 6 master', async () => {
    const [cli, gpg, message] = [await withAlice(id.path), new Gpg(), tempFile('text')];
    await cli.ok(['move', id.ssh, 'alice', '--usage', 'sign']);
    const secret = tempFile((await cli.ok(['export-secret', 'alice'])).stdout);
    await gpg.import(text(secret));
    const [{ fingerprint }] = (await cli.tree()).masters[0].subkeys;
    const signature = tempFile((await gpg.ok(['-u', `${fingerprint}!`, '-b', '-o', '-', message])).bytes);
    const certificate = tempFile((await cli.ok(['export-public', 'alice'])).stdout);
    expect(
      (await succeed(run('sqop', ['verify', signature, certificate], { input: 'text' }))).stdout,
    ).toContain(fingerprint);

    const master = await cli.generate('Six <six@example.org>', '--v6');
    await cli.ok(['import-secret', `${master}/ssh-client=${other.path}`]);
    expect((await cli.tree(master)).masters[0].subkeys.at(-1)).toMatchObject({
      link: 'cross',
      sshFingerprint: other.ssh,
      fingerprint: expect.stringMatching(/^.{64}$/),
    });
    expect(
      await sshKeygen(
        '-y',
        '-f',
        tempFile((await cli.ok(['export-secret', `${master}/ssh-client=-`])).stdout),
      ),
    ).toBe(other.line);
  });

  test("a protected secret stays protected, and takes its master's passphrase", async () => {
    const key = await makeSshKey({ passphrase: 'of the file' });
    const cli = new Cli({ passphrase: 'of the master' });
    await cli.generate('Alice <alice@example.org>');
    expect(await cli.run(['import-secret', key.path])).toMatchObject(failure(/Wrong passphrase/));
    const flag = ['--key-passphrase-file', tempFile('of the file')];
    await cli.ok(['import-secret', key.path, ...flag]);
    expect((await cli.tree()).orphans[0]).not.toHaveProperty('unprotected');
    expect(await leaving([cli.home], cli, ['move', key.ssh, 'alice'])).toMatchObject(
      failure(/Wrong passphrase/),
    );
    await cli.ok(['move', key.ssh, 'alice', ...flag]);
    await cli.ok(['set-tag', key.ssh, 'ssh-client']);
    const out = newPath();
    await cli.ok(['export-secret', `ssh-client=${out}`]);
    expect(await sshKeygen('-y', '-P', 'of the master', '-f', out)).toBe(key.line);
    expect((await run('ssh-keygen', ['-y', '-P', '', '-f', out])).code).not.toBe(0);
    await cli.ok(['export-secret', `ssh-client=${out}`, '--unprotected', '--yes']);
    expect(await sshKeygen('-y', '-P', '', '-f', out)).toBe(key.line);

    const unprotected = (await withAlice()).withPassphrase('of the file');
    await unprotected.ok(['import-secret', `tor=${key.path}`]);
    expect((await unprotected.tree()).masters[0].subkeys).toEqual([
      expect.not.objectContaining({ unprotected: true }),
    ]);
  });

  test('gpg recovers a protected loose key from the home, as the manual says', async () => {
    const [cli, gpg] = [new Cli({ passphrase: 'new passphrase' }), new Gpg('new passphrase')];
    await cli.ok(['import-secret', id.path]);
    await cli.ok(['protect', id.ssh]);
    const [{ fingerprint, unprotected }] = (await cli.tree()).orphans;
    expect(unprotected).toBeUndefined();
    const recipe = `printf '\\305'; tail -c +2 "$0"; printf '\\315\\005loose'`;
    const { bytes } = await succeed(run('sh', ['-c', recipe, join(cli.home, 'loose', `${fingerprint}.pgp`)]));
    await gpg.ok(['--allow-non-selfsigned-uid', '--import'], { input: bytes });
    expect(bare((await gpg.ok(['--export-ssh-key', `${fingerprint}!`])).stdout)).toBe(bare(id.line));
    await gpg.ok(['--allow-non-selfsigned-uid', '-u', fingerprint, '--sign'], { input: 'text' });
  });
});

describe('import', () => {
  test('import-public takes public parts only, and refuses a SPEC and a command', async () => {
    const [cli, marker] = [new Cli(), newPath()];
    await cli.ok(['import-public', '--keyrings', tempFile(alice.secretBytes), id.path]);
    expect(await cli.tree()).toMatchObject({
      masters: [{ secret: 'absent' }],
      orphans: [{ secret: 'absent', link: 'none', sshFingerprint: id.ssh }],
    });
    for (const word of [`tor=${other.pub}`, `tor=${marker}{touch "$file"}`])
      expect(
        await leaving([cli.home, dirname(marker)], cli, ['import-public', other.pub, word]),
      ).toMatchObject(failure(/no SPEC=file/));
  });

  test('import-secret takes keyrings and every SPEC, touches no file, and refuses a command', async () => {
    const keys = await Promise.all([1, 2, 3, 4].map(() => makeSshKey()));
    const [cli, folders] = [new Cli(), keys.map(({ path }) => dirname(path))];
    for (const folder of folders) chmodSync(folder, 0o500);
    const stamps = () => folders.map((folder) => statSync(folder).mtimeMs);
    const before = stamps();
    await cli.ok(['import-secret', `early=${id.path}`]);
    const specs = ['tor', 'bob/ipsec', 'ghost:Dave <dave@example.org>/ssh-client', 'orphan:spare'].map(
      (spec, at) => `${spec}=${keys[at].path}`,
    );
    const { code } = await leaving(folders, cli, [
      'import-secret',
      ...specs,
      tempFile(alice.secretBytes),
      tempFile(bob.publicBytes),
    ]);
    expect([code, stamps()]).toEqual([0, before]);
    for (const folder of folders) chmodSync(folder, 0o700);
    expect(await cli.tree()).toMatchObject({
      masters: [
        { subkeys: [{ tag: 'tor', link: 'cross', secret: 'present' }] },
        { subkeys: [{ tag: 'ipsec', link: 'filed' }] },
      ],
      ghosts: [
        {
          userId: 'Dave <dave@example.org>',
          subkeys: [{ tag: 'ssh-client', link: 'filed', sshFingerprint: keys[2].ssh }],
        },
      ],
      orphans: [{ tag: 'early' }, { tag: 'spare' }],
    });
    const made = newPath();
    expect(
      await leaving([cli.home, dirname(made)], cli, ['import-secret', `new=${made}${MAKE}`]),
    ).toMatchObject(failure(/no shell command/));
  });

  test("gpg's secret subkey is an orphan, survives export and the trash, and decrypts once it is bound", async () => {
    const [gpg, cli, file] = [
      new Gpg('of the subkey'),
      (await withAlice()).withPassphrase('of the subkey'),
      newPath(),
    ];
    await gpg.generate('Carol <carol@example.org>');
    const subkey = joinPackets(splitPackets((await gpg.ok(['--export-secret-keys'])).bytes).slice(-2));
    await cli.ok(['import-secret', tempFile(subkey)]);
    const [{ fingerprint, ...orphan }] = (await cli.tree()).orphans;
    expect(orphan).toMatchObject({ algorithm: 'cv25519', secret: 'present', sshFingerprint: null });
    await cli.ok(['export-secret', `fp:${fingerprint}=${file}`]);
    expect(findArmorBlocks(readFileSync(file))[0].data.includes(subkey.subarray(3))).toBe(true);
    await cli.ok(['delete-key', fingerprint, '--yes']);
    await cli.ok(['trash', 'restore', fingerprint]);
    await cli.ok(['move', fingerprint, 'alice']);
    const recipient = new Gpg();
    await recipient.import((await cli.ok(['export-public', 'alice'])).stdout);
    const { bytes } = await recipient.ok(['--always-trust', '-r', 'alice', '-e'], { input: 'text' });
    expect((await cli.ok(['decrypt', '-o', '-', tempFile(bytes)])).stdout).toBe('text');
  });

  test('a bad file fails the run, and the rest is kept', async () => {
    const cli = new Cli();
    expect(await cli.run(['import-secret', newPath('missing'), '-'], { input: text(id.path) })).toMatchObject(
      failure(/No such file.*missing/),
    );
    expect((await cli.tree()).orphans).toHaveLength(1);
  });
});

describe('sync of SPEC=file', () => {
  test('in the file only, it is imported; in the keyring only, it is written; again, nothing changes', async () => {
    const [cli, out] = [await withAlice(), join(tempFolder(), 'new', 'id')];
    const args = ['sync', `ssh-client=${out}{exit 1}`, `ssh-client=${id.path}`];
    expect((await leaving([cli.home], cli, ['sync', '-n', args[2]])).stderr).toMatch(
      /would import.*bound as ssh-client/,
    );
    await cli.ok(args);
    expect([await sshKeygen('-y', '-f', out), modeOf(out)]).toEqual([id.line, 0o600]);
    expect((await leaving([cli.home, dirname(out), dirname(id.path)], cli, args)).code).toBe(0);
  });

  test('in neither, the command makes the file, which is imported', async () => {
    const [cli, out] = [await withAlice(), newPath('a b;$(x)')];
    expect(await cli.run(['sync-secret', `tor=${out}`])).toMatchObject(
      failure(/no key in .* none is tagged tor/),
    );
    expect((await cli.ok(['sync-secret', `tor=${out}${MAKE}`])).stdout).toBe('');
    expect(await sshKeygen('-l', '-f', out)).toContain(
      (await cli.tree('t:tor')).masters[0].subkeys[0].sshFingerprint,
    );
  });

  test('a keyring of the same run can bring the master and the key that a SPEC names', async () => {
    const [cli, out] = [new Cli(), newPath()];
    const keyring = tempFile(
      (await (await withAlice(`tor=${id.path}`)).ok(['export-secret', 'alice'])).stdout,
    );
    await cli.ok(['sync', `tor=${out}{exit 1}`, keyring, '--format=openssh']);
    expect(await sshKeygen('-l', '-f', out)).toContain(id.ssh);
  });

  test('a failing command changes nothing, and its error is shown', async () => {
    const [cli, out] = [await withAlice(), newPath()];
    const args = [
      'sync',
      `ipsec=${id.path}`,
      tempFile(bob.publicBytes),
      `tor=${out}{echo half > "$file"; echo out of $((6*7)) >&2; exit 3}`,
    ];
    expect(await leaving([cli.home, dirname(out)], cli, args)).toMatchObject(
      failure(/out of 42[^]*exit code 3/),
    );
    expect(await cli.run(['sync', `tor=${out}{true}`])).toMatchObject(failure(/did not create/));
  });

  test('two different keys are an error, and neither side changes', async () => {
    const cli = await withAlice(`tor=${id.path}`);
    for (const command of ['sync-secret', 'sync-public', 'import-secret', 'export-secret'])
      expect(
        await leaving([cli.home, dirname(other.path)], cli, [command, '--yes', `tor=${other.path}`]),
      ).toMatchObject(failure(/different key/));
  });

  test('a key that is bound with another tag keeps it', async () => {
    const cli = await withAlice(`tor=${id.path}`);
    expect(await leaving([cli.home], cli, ['sync', `ipsec=${id.path}`])).toMatchObject(failure(/tag tor/));
  });

  test('sync-public moves public halves only, and runs no command', async () => {
    const [cli, out] = [await withAlice(`ssh-client=${id.path}`), newPath()];
    expect(await leaving([dirname(out)], cli, ['sync-public', `new=${out}${MAKE}`])).toMatchObject(
      failure(/no shell command/),
    );
    await leaving([dirname(other.path)], cli, [
      'sync-public',
      `ssh-client=${out}`,
      `orphan:spare=${other.path}`,
    ]);
    expect(text(out)).toBe(`${id.line}\n`);
    expect((await cli.tree()).orphans).toMatchObject([{ tag: 'spare', secret: 'absent' }]);
    expect(
      (await leaving([dirname(out)], cli, ['sync-secret', `ssh-client=${out}`, `orphan:spare=${other.path}`]))
        .code,
    ).toBe(0);
    expect((await cli.tree()).orphans).toMatchObject([{ tag: 'spare', secret: 'present' }]);
  });
});

describe('sync of a keyring file', () => {
  const packets = async (path: string) =>
    (await new Gpg().ok(['--list-packets', path])).stdout.match(/^:[a-z ]+/gm).join('');

  test.each(['sync-public', 'sync-secret'])(
    '%s merges both ways, keeps form, mode and link, and adds no secret',
    async (command) => {
      const cli = await withAlice(`tor=${id.path}`, tempFile((await Person.create('Carol')).publicBytes));
      const certified = await alice.certifiedBy(bob);
      const binary = tempFile(Buffer.concat([certified.publicBytes, bob.publicBytes]));
      const block = (await (await withAlice()).ok(['export-public', 'alice'])).stdout;
      const armored = tempFile(`\ufeffOur keys:\n${block}The end\n`.replaceAll('\n', '\r\n'));
      const link = newPath();
      symlinkSync(binary, link);
      chmodSync(binary, 0o640);
      const inode = statSync(binary).ino;
      await cli.ok([command, '--keyrings', link, armored]);
      expect((await cli.tree()).masters).toHaveLength(3);
      expect([lstatSync(link).isSymbolicLink(), modeOf(binary), statSync(binary).ino === inode]).toEqual([
        true,
        0o640,
        false,
      ]);
      expect(readdirSync(dirname(binary))).toEqual(['file']);
      expect(text(armored)).toMatch(/^\ufeffOur keys:\r\n-----BEGIN PGP PUBLIC(.*\r\n)+The end\r\n$/);
      const ofAlice =
        ':public key packet:user :signature packet:signature packet:public sub key packet:signature packet';
      expect(await packets(tempFile(text(armored).slice(1)))).toBe(ofAlice);
      expect(await packets(binary)).toBe(`${ofAlice}:public key packet:user :signature packet`);
      expect(
        (await leaving([cli.home, dirname(binary), dirname(armored)], cli, [command, link, armored])).code,
      ).toBe(0);
    },
  );

  test('a secret file gives and gains secrets with sync-secret only', async () => {
    const [cli, file] = [
      await withAlice(`tor=${id.path}`),
      tempFile(Buffer.concat([alice.secretBytes, bob.secretBytes])),
    ];
    await cli.ok(['sync-public', file]);
    expect(await packets(file)).toMatch(/^:secret key.*:public sub key.*:secret key/);
    expect((await cli.tree('bob')).masters[0].secret).toBe('absent');
    await cli.ok(['sync-secret', file]);
    expect(await packets(file)).toMatch(/^:secret key.*:secret sub key.*:secret key/);
    expect((await cli.tree('bob')).masters[0].secret).toBe('present');
  });

  test('a file with a damaged key is read but not rewritten', async () => {
    const [cli, file] = [
      await withAlice(`tor=${id.path}`),
      tempFile(Buffer.concat([alice.publicBytes, bob.publicBytes.subarray(0, 30)])),
    ];
    expect(await leaving([dirname(file)], cli, ['sync-public', file])).toMatchObject(
      failure(/not rewritten/),
    );
  });

  test("it holds the file's lock, waits for another's, and breaks a dead one", async () => {
    const [cli, out, seen] = [await withAlice(), newPath(), newPath()];
    const lock = (pid: number) =>
      writeFileSync(`${out}.lock`, `${String(pid).padStart(10)}\n${hostname()}\n`);
    lock(Number((await run('sh', ['-c', 'echo $$'])).stdout));
    await cli.ok(['sync', `tor=${out}{cp "$file.lock" ${seen}; cp ${id.path} "$file"}`]);
    expect([text(seen).split('\n')[1], existsSync(`${out}.lock`)]).toEqual([hostname(), false]);

    // As GnuPG for Windows leaves it.
    writeFileSync(`${out}.lock`, '');
    await cli.ok(['sync', `tor=${out}`]);

    rmSync(out);
    lock(process.pid);
    // Locks are taken in order, so the first one shows that the command has reached the second.
    const first = join(dirname(out), 'a');
    const running = cli.ok(['sync', `tor=${out}`, `tor=${first}`]);
    await expect.poll(() => existsSync(`${first}.lock`), { timeout: 60_000 }).toBe(true);
    expect([existsSync(out), existsSync(first)]).toEqual([false, false]);
    rmSync(`${out}.lock`);
    await running;
    expect(readdirSync(dirname(out))).toEqual(['a', 'file']);
  });
});

describe('export', () => {
  let cli: Cli;
  const exporting = async (...args: string[]) => {
    const outcome = await leaving([cli.home], cli, args);
    expect(outcome.code, outcome.stderr).toBe(0);
    return outcome.stdout;
  };
  beforeAll(async () => {
    cli = await withAlice(
      tempFile(bob.publicBytes),
      `ssh-client=${id.path}`,
      `alice/ssh-client=${id.pub}`,
      `bob/ssh-client=${other.path}`,
    );
  });

  test('with no file it writes armor, and a filed key is no part of it', async () => {
    const gpg = new Gpg();
    await gpg.import(await exporting('export-public', 'alice', 'bob'));
    expect((await gpg.records('-k')).map(([type]) => type).filter((type) => /pub|sub/.test(type))).toEqual([
      'pub',
      'sub',
      'pub',
    ]);
    await gpg.import(await exporting('export-secret', 'alice', '--subkeys-only', '--minimal'));
    expect((await gpg.ok(['-K'])).stdout).toMatch(/sec#[^]*ssb /);
    expect(await exporting('export-public', other.ssh)).toBe(`${other.line}\n`);
  });

  test('fp: and u: write whole keys, and merge into a keyring without duplicates', async () => {
    for (const name of ['keys.asc', 'keys.gpg']) {
      const file = newPath(name);
      await exporting('export-public', `fp:${alice.fingerprint}=${file}`, `u:Bob=${file}`);
      const once = readFileSync(file);
      await exporting('export-public', 'alice', 'bob', file);
      expect([readFileSync(file), text(file).match(/BEGIN/g)?.length]).toEqual([
        once,
        name.endsWith('asc') ? 1 : undefined,
      ]);
      expect((await new Gpg().ok(['--show-keys', file])).stdout.match(/^uid/gm)).toHaveLength(2);
      expect(await cli.run(['export-secret', `u:Alice=${file}`])).toMatchObject(failure(/public keys only/));
      await exporting('export-secret', `u:Alice=${file}`, '--yes');
      expect([
        modeOf(file),
        (await new Gpg().ok(['--show-keys', file])).stdout.match(/^(sec|pub)/gm),
      ]).toEqual([0o600, ['sec', 'pub']]);
    }
  });

  test('authorized_keys gains each key once, and keeps every line', async () => {
    const before = `# ours\nno-pty ${bare(id.line)} renamed\nsk-ssh-ed25519@openssh.com AAAAGnNr`;
    const file = tempFile(before, 'authorized_keys');
    await exporting(
      'export-public',
      `ssh-client=${file}`,
      `bob/ssh-client=${file}`,
      `bob/ssh-client=${file}`,
      `u:Alice=${file}`,
    );
    expect(text(file)).toBe(`${before}\n${other.line}\n`);
    expect(await cli.run(['export-public', 'bob', file])).toMatchObject(
      failure(/no live authentication key/),
    );
  });

  test('it replaces no secret, and other content only with --yes', async () => {
    const [key, notes] = [tempFile(text(id.path)), tempFile('my notes')];
    await leaving([dirname(key)], cli, ['export-public', `ssh-client=${key}`, '--yes']);
    expect(
      await leaving([dirname(key)], cli, ['export-public', `ssh-client=${key}`, '--yes', '--format=spki']),
    ).toMatchObject(failure(/private key/));
    chmodSync(notes, 0o644);
    expect(await leaving([dirname(notes)], cli, ['export-secret', `ssh-client=${notes}`])).toMatchObject(
      failure(/--yes/),
    );
    await exporting('export-secret', `ssh-client=${notes}`, '--yes');
    await leaving([dirname(notes)], cli, [
      'export-secret',
      `ssh-client=${notes}`,
      '--format=openssh',
      '--yes',
    ]);
    expect([modeOf(notes), await sshKeygen('-y', '-f', notes)]).toEqual([0o600, id.line]);
  });

  test.each(['export-public', 'export-secret'])(
    '%s runs a command only where neither side has the key',
    async (command) => {
      const [made, written] = [newPath(), newPath()];
      await exporting(command, `new=${made}${MAKE}`, `ssh-client=${written}{exit 1}`, `new=${made}{exit 1}`);
      expect(text(made)).toContain('OPENSSH PRIVATE KEY');
      expect(await sshKeygen('-l', '-f', written)).toContain(id.ssh);
    },
  );
});

test('ghost, move and undo-move, with a hop by certification', async () => {
  const [cli, ghost] = [await withAlice(id.path, other.path), 'Bob <bob@example.org>'];
  await cli.ok(['ghost', 'add', ghost]);
  await cli.ok(['move', id.ssh, `ghost:${ghost}`]);
  await cli.ok(['import-public', tempFile(bob.publicBytes)]);
  expect((await cli.ok(['show'])).stdout).toMatch(
    /example\.org> {3}ghost.*certify.*\n {4}\.\.\. ed25519.*\nOrphans\n {8}ed25519/,
  );
  expect((await cli.ok(['certify', 'bob', '--yes'])).stderr).toContain('1 key hopped');
  expect(await cli.tree('bob')).toMatchObject({ masters: [{ subkeys: [{ link: 'filed' }] }], ghosts: [] });
  await cli.ok(['sync', `ghost:${ghost}/tor=${other.path}`]);
  await cli.ok(['undo-move']);
  expect(await cli.tree()).toMatchObject({
    masters: [{}, { subkeys: [{ tag: 'tor' }] }],
    ghosts: [{ subkeys: [{ sshFingerprint: id.ssh }] }],
  });
  await cli.ok(['ghost', 'remove', ghost]);
  await cli.ok(['move', 't:tor', 'orphan']);
  expect((await cli.tree()).orphans).toHaveLength(2);
  await cli.ok(['set-tag', id.ssh, 'tor']);
  expect(await cli.run(['move', 't:tor', 'bob'])).toMatchObject(failure(/matches 2 keys/));
  expect(await cli.run(['move', 'alice', 'orphan'])).toMatchObject(failure(/is a master/));
});
