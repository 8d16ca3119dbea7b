import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { groupsDocument } from '../../../electron/core/files/groups';
import { parseOptions } from '../../../electron/core/gnupg/config';
import { defaultGnupgFolder } from '../../../electron/core/gnupg/folder';
import { importGnupg, previewGnupg } from '../../../electron/core/gnupg/import';
import { readGnupgHome } from '../../../electron/core/gnupg/read-home';
import { readTable } from '../../../electron/core/gnupg/sqlite';
import { keygripOf } from '../../../electron/core/key-files/keygrip';
import { encodeSexp } from '../../../electron/core/key-files/sexp';
import { changeKeyring } from '../../../electron/core/keyring/change';
import { setOwnertrust } from '../../../electron/core/keyring/ownertrust';
import { buildTree } from '../../../electron/core/keyring/tree';
import { networkDocument } from '../../../electron/core/network/documents';
import { primaryKeyOf, serializeCertificate } from '../../../electron/core/pgp/certificate';
import { parseKeyring } from '../../../electron/core/pgp/parse-keyring';
import { protectionOf, unlockSecret } from '../../../electron/core/pgp/secret-key';
import { agentDocument, sshKeysDocument } from '../../../electron/core/secrets/documents';
import { listLooseSecrets } from '../../../electron/core/secrets/loose-secrets';
import { trustDocument } from '../../../electron/core/trust/database';
import { toFailure } from '../../../shared/errors';
import { Cli } from '../../support/cli';
import { testContext } from '../../support/context';
import { electronPath } from '../../support/electron-node';
import { addSshKey, configure, verdictsIn, verdictsOf, writeKeyboxd } from '../../support/gnupg-homes';
import { Gpg } from '../../support/gpg';
import { run, succeed } from '../../support/run';
import { CORPUS, DEBIAN_KEYRING, digestFolder, hasCorpus, tempFile, tempFolder } from '../../support/temp';

const PASSPHRASE = 'gröve 42';
const from = ({ home }: { home: string }, restoreDeleted = false) => ({ folder: home, restoreDeleted });
const knowing = () => testContext({ answer: () => PASSPHRASE });
const encryptedTo = async (gpg: Gpg, key: string) =>
  tempFile((await gpg.ok(['--trust-model', 'always', '-r', key, '-e'], { input: 'hello' })).bytes);
const decrypted = async (cli: Cli, file: string) => (await cli.ok(['decrypt', '-o', '-', file])).stdout;
const grips = async (gpg: Gpg, key: string) =>
  (await gpg.records('--with-keygrip', '-k', key))
    .filter(([type]) => type === 'grp')
    .map((record) => record[9]!);

function copyOf({ home }: { home: string }) {
  const copy = new Gpg(PASSPHRASE);
  cpSync(home, copy.home, { recursive: true, filter: (path) => !path.includes('/S.') });
  return copy;
}

describe('a home made by gpg 2.2', () => {
  const gpg = new Gpg(PASSPHRASE);
  const keys: Record<string, string> = {};
  const ssh: string[] = [];

  beforeAll(async () => {
    const others = new Gpg();
    for (const name of ['bob', 'carol', 'dave', 'eve'])
      keys[name] = await others.generate(`${name}@example.org`);
    await others.ok(['-u', keys.bob!, '--quick-sign-key', keys.carol!]);
    await others.ok(['-u', keys.dave!, '--quick-sign-key', keys.eve!]);
    await gpg.import((await others.ok(['--export'])).bytes);
    keys.old = await gpg.generate('old@example.org', 'nistp256');
    await gpg.ok(['--quick-add-key', keys.old, 'rsa2048', 'encr']);
    keys.me = await gpg.generate('Me <me@example.org>');
    await gpg.ok(['--quick-add-key', keys.me, 'ed25519', 'auth']);
    await gpg.ok(['-u', keys.me, '--quick-sign-key', keys.bob!]);
    await gpg.ok(['-u', keys.me, '--quick-lsign-key', keys.dave!]);
    await gpg.ok(['--import-ownertrust'], { input: `${keys.bob}:5:\n${keys.dave}:4:\n${keys.eve}:131:\n` });
    for (const type of ['ed25519', 'ecdsa -b 384', 'rsa -b 2048'])
      ssh.push(await addSshKey(gpg, type, PASSPHRASE));
    configure(gpg, 'sshcontrol', `${(await grips(gpg, keys.me))[2]} 300 confirm`);
    configure(
      gpg,
      'gpg.conf',
      'default-key me@example.org',
      `group team=${keys.bob} carol@`,
      'group Team = 0xABCD1234',
    );
    configure(gpg, 'dirmngr.conf', 'keyserver 127.0.0.1:9');
    configure(gpg, 'gpg-agent.conf', 'default-cache-ttl 120', 'max-cache-ttl 99999999999');
  });

  it('agrees with gpg on keys, validity and decryption, without gpg and without changing its files', async () => {
    const [expected, messages] = [
      await verdictsOf(gpg),
      [await encryptedTo(gpg, keys.me!), await encryptedTo(gpg, keys.old!)],
    ];
    const before = digestFolder(gpg.home);
    const cli = new Cli({ passphrase: PASSPHRASE });
    const env = { GNUPGHOME: gpg.home, PATH: tempFolder() };
    expect((await cli.ok(['import-gnupg', '--dry-run'], { env })).stderr).toContain(
      '9 keys new or updated, 5 with a secret',
    );
    expect((await cli.tree()).masters).toEqual([]);
    await cli.ok(['import-gnupg'], { env });
    expect(digestFolder(gpg.home)).toEqual(before);

    const tree = await cli.tree();
    expect(verdictsIn(tree)).toEqual(expected);
    expect(expected).toEqual(
      expect.arrayContaining([
        `${keys.carol} carol@example.org full`,
        `${keys.eve} eve@example.org marginal`,
      ]),
    );
    expect(tree.workingKey).toBe(keys.me);
    expect(tree.orphans.map(({ sshFingerprint }) => sshFingerprint!).sort()).toEqual([...ssh].sort());
    expect(JSON.stringify(tree)).not.toContain('unprotected');
    for (const message of messages) expect(await decrypted(cli, message)).toBe('hello');
    expect((await cli.withPassphrase('wrong').run(['decrypt', '-o', '-', messages[0]!])).code).toBe(2);
  });

  it("opens OCB key files on Electron's runtime", async () => {
    const cli = new Cli({ passphrase: PASSPHRASE });
    await succeed(
      run(await electronPath(), cli.argv(['import-gnupg', gpg.home]), {
        env: { ...cli.env, ELECTRON_RUN_AS_NODE: '1' },
      }),
    );
    expect(verdictsIn(await cli.tree())).toEqual(await verdictsOf(gpg));
  });

  it('does what the preview said, carries the settings, and then picks up only changes', async () => {
    const [context, home] = [await knowing(), copyOf(gpg)];
    const { keyring } = context;
    const preview = await previewGnupg(context, from(home));
    expect(context.prompts).toEqual([]);
    const report = await importGnupg(context, from(home));
    const sorted = (entries: typeof report.entries) =>
      [...entries].sort((a, b) => a.fingerprint.localeCompare(b.fingerprint));
    expect({ ...report, entries: sorted(report.entries) }).toEqual({
      ...preview,
      entries: sorted(preview.entries),
    });
    expect(context.prompts).toHaveLength(1);
    expect(keyring.read(groupsDocument).groups).toEqual([
      { name: 'team', members: [keys.bob, 'carol@', '0xABCD1234'] },
    ]);
    expect(keyring.read(networkDocument).keyserver).toBe('hkp://127.0.0.1:9');
    expect(keyring.read(agentDocument)).toMatchObject({ defaultCacheTtl: 120, maxCacheTtl: 0xffff_ffff });
    expect(keyring.read(trustDocument).disabled).toEqual([keys.eve]);
    expect(Object.values(keyring.read(sshKeysDocument).keys)).toContainEqual({
      offered: true,
      confirm: true,
      lifetime: 300,
    });
    expect(keyring.readFile(`revocations/${keys.me}.rev`)).not.toBeNull();
    const [loose] = listLooseSecrets(keyring);
    expect(await unlockSecret(loose!.packet, PASSPHRASE)).not.toBeNull();

    const stored = digestFolder(keyring.home);
    const again = await importGnupg(context, from(home));
    expect([again.settings, again.entries.filter(({ status }) => status !== 'unchanged')]).toEqual([[], []]);
    expect(digestFolder(keyring.home)).toEqual(stored);

    await setOwnertrust(context, [keys.bob!, keys.dave!], 'never');
    await changeKeyring(context, (transaction) => {
      transaction.removeKey(keys.eve!);
      transaction.replaceSecrets(keys.old!, new Map());
      transaction.edit(agentDocument, (agent) => void (agent.defaultCacheTtl = 5));
    });
    await home.ok(['--import-ownertrust'], { input: `${keys.dave}:5:\n${keys.carol}:4:\n` });
    await home.ok(['--quick-add-uid', keys.me!, 'new@example.org']);
    const third = await importGnupg(context, from(home));
    expect(third.entries.filter(({ status }) => status !== 'unchanged')).toMatchObject([
      { fingerprint: keys.me },
    ]);
    expect(third.settings.map(({ label, applied }) => `${label} ${applied}`).sort()).toEqual([
      'Ownertrust false',
      'Ownertrust true',
    ]);
    expect(keyring.read(trustDocument).ownertrust).toMatchObject({
      [keys.bob!]: 'never',
      [keys.dave!]: 'never',
      [keys.carol!]: 'marginal',
    });
    expect([third.deletedHere, keyring.read(agentDocument).defaultCacheTtl, context.prompts.length]).toEqual([
      2, 5, 1,
    ]);

    await importGnupg(context, from(home, true));
    expect([keyring.snapshot.facts.has(keys.eve!), keyring.secrets(keys.old!).size]).toEqual([true, 2]);
  });

  it('skips only the key whose passphrase is cancelled, and asks for just that one next time', async () => {
    const home = copyOf(gpg);
    for (const name of ['sshcontrol', 'gpg.conf']) rmSync(join(home.home, name));
    await home.ok(['--yes', '--delete-secret-keys', keys.old!]);
    home.passphrase = 'another 1';
    const second = await home.generate('A second <second@example.org>');
    let reply: string | { outcome: 'cancel' } = { outcome: 'cancel' };
    const context = await testContext({
      answer: ({ key }) => (key?.label.includes('second') ? reply : PASSPHRASE),
    });
    const { skipped, notes } = await importGnupg(context, from(home));
    expect(skipped).toEqual([expect.stringMatching(/second@example.org>: No passphrase was given/)]);
    expect(notes).toContainEqual(expect.stringContaining('3 key files of no OpenPGP key'));
    const secretsHere = () => [second, keys.me!].map((key) => context.keyring.secrets(key).size);
    expect([secretsHere(), context.prompts.length]).toEqual([[0, 3], 2]);
    reply = 'another 1';
    await importGnupg(context, from(home));
    expect([secretsHere(), context.prompts.length]).toEqual([[2, 3], 3]);
  });

  it('takes keys that gpg imported and never used without asking, and an offline master as such', async () => {
    const fresh = new Gpg();
    const subkeys = (await gpg.ok(['--export-secret-subkeys', keys.me!, keys.old!])).bytes;
    await succeed(run('gpg', ['--homedir', fresh.home, '--batch', '--import'], { input: subkeys }));
    const cli = new Cli({ passphrase: null });
    await cli.ok(['import-gnupg', fresh.home]);
    expect((await cli.tree()).masters.map(({ secret }) => secret)).toEqual(['offline', 'offline']);
    for (const key of [keys.me!, keys.old!])
      expect(await decrypted(cli.withPassphrase(PASSPHRASE), await encryptedTo(gpg, key))).toBe('hello');
  });

  it('reads a card stub as gpg does', async () => {
    const home = new Gpg();
    await home.import((await gpg.ok(['--export', keys.bob!])).bytes);
    mkdirSync(join(home.home, 'private-keys-v1.d'), { recursive: true });
    const key = primaryKeyOf(
      parseKeyring((await gpg.ok(['--export', keys.bob!])).bytes).keys[0]!.certificate,
    );
    const shadow = [
      'shadowed',
      't1-v1',
      [Buffer.from('D2760001240102000005000011730000', 'hex'), 'OPENPGP.1'],
    ];
    const stub = [
      'shadowed-private-key',
      ['ecc', ['curve', 'Ed25519'], ['flags', 'eddsa'], ['q', key.fields[0]!], shadow],
    ];
    writeFileSync(join(home.home, 'private-keys-v1.d', `${keygripOf(key)}.key`), encodeSexp(stub));
    const context = await knowing();
    await importGnupg(context, from(home));
    expect(verdictsIn(buildTree(context))).toEqual(await verdictsOf(home));
    const { body } = context.keyring.secrets(keys.bob!).get(keys.bob!)!;
    expect((await home.ok(['--export-secret-keys', keys.bob!])).bytes.includes(body)).toBe(true);
  });

  it("keeps a secret from a stranger's key that binds its public half", async () => {
    const [thief, home] = [copyOf(gpg), copyOf(gpg)];
    const stranger = await thief.generate('stranger@example.org', 'ed25519');
    const input = `addkey\n13\n${(await grips(gpg, keys.me!))[1]}\nQ\n0\nsave\n`;
    await thief.ok(['--expert', '--command-fd', '0', '--edit-key', stranger], { input });
    await home.import((await thief.ok(['--export', stranger])).bytes);
    expect(await grips(home, stranger)).toHaveLength(2);
    const { secrets } = await readGnupgHome(home.home);
    expect([stranger, keys.me].map((key) => secrets.filter(({ master }) => master === key).length)).toEqual([
      0, 3,
    ]);
  });

  it('reads the keys of a keyboxd home, and not its stale keybox', async () => {
    const home = copyOf(gpg);
    const wanted = [keys.me!, keys.dave!];
    rmSync(join(home.home, 'sshcontrol'));
    writeKeyboxd(
      home.home,
      (await gpg.ok(['--export-options', 'export-local-sigs', '--export', ...wanted])).bytes,
      4096,
    );
    const context = await knowing();
    const { notes } = await importGnupg(context, from(home));
    expect(verdictsIn(buildTree(context))).toEqual(
      (await verdictsOf(gpg)).filter((line) => wanted.includes(line.slice(0, 40))),
    );
    expect(notes.join()).toMatch(/1 X.509 certificate.*pubring.kbx was not read/);
  });

  it('takes Use-for-ssh in a key file for a line of sshcontrol', async () => {
    const home = copyOf(gpg);
    const [grip] = /^[0-9A-F]{40}/m.exec(readFileSync(join(home.home, 'sshcontrol'), 'utf8'))!;
    rmSync(join(home.home, 'sshcontrol'));
    configure(home, `private-keys-v1.d/${grip}.key`, 'Use-for-ssh: yes', 'Confirm: yes');
    expect((await readGnupgHome(home.home)).ssh).toMatchObject([
      { label: 'ed25519 key', options: { offered: true, confirm: true } },
    ]);
  });

  it('names a damaged file and reads the rest', async () => {
    const home = copyOf(gpg);
    const keyFile = join('private-keys-v1.d', `${(await grips(gpg, keys.me!))[1]}.key`);
    const names = ['pubring.kbx', 'trustdb.gpg', keyFile, 'sshcontrol'];
    const whole = Object.fromEntries(names.map((name) => [name, readFileSync(join(home.home, name))]));
    for (const name of names.slice(0, 3)) {
      writeFileSync(join(home.home, name), whole[name]!.subarray(0, -30));
      const { folder, certificates } = await readGnupgHome(home.home);
      expect(folder.skipped.join()).toContain(name);
      expect(certificates.length).toBeGreaterThanOrEqual(5);
      writeFileSync(join(home.home, name), whole[name]!);
    }
    const damage = fc.asyncProperty(
      fc.constantFrom(...names),
      fc.nat(),
      fc.nat(255),
      async (name, at, byte) => {
        const bytes = Buffer.from(whole[name]!);
        bytes[at % bytes.length] = byte;
        writeFileSync(join(home.home, name), bytes);
        const { folder } = await readGnupgHome(home.home);
        writeFileSync(join(home.home, name), whole[name]!);
        expect(folder.skipped.join()).not.toMatch(/out of range|undefined|Cannot read/);
      },
    );
    await fc.assert(damage, { seed: 7, numRuns: 20 });
  });
});

it('imports a home made by gpg 1.4, without converting it', async () => {
  const home = tempFolder();
  const gpg1 = (args: string[], input?: string) =>
    succeed(run('gpg1', ['--homedir', home, '--batch', ...args], { input }));
  const parameters =
    'Key-Type: RSA\nKey-Length: 2048\nSubkey-Type: RSA\nSubkey-Length: 2048\nName-Email: old@example.org';
  await gpg1(['--gen-key'], `${parameters}\nPassphrase: ${PASSPHRASE}\n`);
  const message = tempFile((await gpg1(['-r', 'old@example.org', '-e'], 'hello')).bytes);
  const before = digestFolder(home);
  const cli = new Cli({ passphrase: null });
  await cli.ok(['import-gnupg', home]);
  expect(digestFolder(home)).toEqual(before);
  expect(verdictsIn(await cli.tree())).toEqual(await verdictsOf(copyOf({ home })));
  expect(await decrypted(cli.withPassphrase(PASSPHRASE), message)).toBe('hello');
});

it('reads large keys from SQLite at any page size, and refuses a cut file', () => {
  const keyring = readFileSync(DEBIAN_KEYRING).subarray(0, 1_500_000);
  const expected = parseKeyring(keyring).keys.map(({ certificate }) => certificate);
  for (const pageSize of [512, 4096, 65_536]) {
    const file = writeKeyboxd(tempFolder(), keyring, pageSize);
    const rows = readTable(file, 'pubkey').filter(({ type }) => type === 1);
    const blobs = rows.map(({ keyblob }) => (keyblob as Buffer).toString('hex')).sort();
    expect(
      blobs.join() ===
        expected
          .map((key) => serializeCertificate(key).toString('hex'))
          .sort()
          .join(),
    ).toBe(true);
    expect(() => readTable(file.subarray(0, file.length / 2), 'pubkey')).toThrow('cut short');
  }
});

it('reads option files however they were saved', () => {
  const text = '\ufeffdefault-key "Zoë A"\r\n\t group\ta=b \r\n';
  const mixed = Buffer.concat([Buffer.from(text), Buffer.from('# café\n', 'latin1')]);
  for (const bytes of [mixed, Buffer.from(text, 'utf16le')])
    expect(parseOptions(bytes).lines).toEqual([
      { name: 'default-key', value: 'Zoë A' },
      { name: 'group', value: 'a=b' },
    ]);
});

it('finds the usual folder, and says when there is none', async () => {
  expect(defaultGnupgFolder({ GNUPGHOME: '/a/b' })).toBe('/a/b');
  expect(defaultGnupgFolder({ APPDATA: '/roaming' }, 'win32')).toBe('/roaming/gnupg');
  expect(defaultGnupgFolder({}, 'darwin')).toMatch(/\/\.gnupg$/);
  const failure = (path: string) => readGnupgHome(path).catch((error) => toFailure(error).message);
  expect(await failure(join(tempFolder(), 'absent'))).toContain('There is no GnuPG folder');
  expect(await failure(tempFolder())).toContain('holds no GnuPG keyring');
  expect(await failure(tempFile(''))).toContain('is a file');
});

describe.skipIf(!hasCorpus)("GnuPG's own sample key files", () => {
  const corpus = join(CORPUS, 'gnupg');
  const gpg = new Gpg();
  const rows = () =>
    readFileSync(join(corpus, 'INDEX.tsv'), 'utf8')
      .split('\n')
      .filter((line) => line.startsWith('privkeys/'))
      .map((line) => ({
        fingerprint: /Secret for (\w+)/.exec(line)![1]!,
        passphrase: /passphrase: (\w+)/.exec(line)?.[1] ?? '',
      }));

  beforeAll(async () => {
    const dearmored = async (name: string) =>
      name.endsWith('.key')
        ? readFileSync(join(corpus, name))
        : (await gpg.ok(['-o', '-', '--dearmor', join(corpus, name)])).bytes;
    const samples = ['ed25519-cv25519-sample-1.asc', 'ed25519-cv25519-sample-2.asc', 'rsa-rsa-sample-1.asc'];
    for (const name of [
      'pubring.asc',
      'pubdemo.asc',
      'pubring.pkr.asc',
      ...samples.map((sample) => `samplekeys/${sample}`),
    ])
      await gpg.run(['--import'], {
        input: name.includes('pkr') ? await dearmored(name) : readFileSync(join(corpus, name)),
      });
    mkdirSync(join(gpg.home, 'private-keys-v1.d'), { recursive: true });
    for (const name of readdirSync(join(corpus, 'privkeys')))
      writeFileSync(
        join(gpg.home, 'private-keys-v1.d', `${name.slice(0, 40)}.key`),
        await dearmored(`privkeys/${name}`),
      );
  });

  it.each(['Node', 'Electron'])('gives each its secret and passphrase on %s', async (runtime) => {
    const program = runtime === 'Node' ? process.execPath : await electronPath();
    const { home } = new Cli();
    const keygrove = (passphrase: string, ...args: string[]) => {
      const cli = new Cli({ home, passphrase });
      return run(program, cli.argv(args), { env: { ...cli.env, ELECTRON_RUN_AS_NODE: '1' } });
    };
    expect((await keygrove('abc', 'import-gnupg', gpg.home)).stderr).toMatch(/Test one.*Wrong passphrase/);
    await keygrove('def', 'import-gnupg', gpg.home);
    const { keyring } = await testContext({ home });
    const secrets = new Map(
      [...keyring.snapshot.secrets.keys()].flatMap((master) => [...keyring.secrets(master)]),
    );
    expect(rows()).toHaveLength(14);
    for (const { fingerprint, passphrase } of rows()) {
      expect(protectionOf(secrets.get(fingerprint)!), fingerprint).toBe(passphrase ? 'passphrase' : 'none');
      expect(await unlockSecret(secrets.get(fingerprint)!, passphrase)).not.toBeNull();
    }
    const decrypt = ['decrypt', '-o', '-', join(corpus, 'plain-1-pgp.asc')];
    expect(await keygrove('', ...decrypt)).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining('integrity'),
    });
    expect((await keygrove('', ...decrypt, '--ignore-mdc-error')).bytes).toEqual(
      readFileSync(join(corpus, 'derived', 'plain-1.txt')),
    );
  });
});
