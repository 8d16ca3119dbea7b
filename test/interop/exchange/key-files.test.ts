import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { readKeyFile } from '../../../electron/core/key-files/read';
import { writePublicKeyFile } from '../../../electron/core/key-files/write';
import { sshFingerprintOf } from '../../../electron/core/pgp/ssh-public-key';
import { runScriptOnElectron } from '../../support/electron-node';
import { bare, makeSshKey, SSH_KINDS, sshKeygen } from '../../support/loose/key-files';
import { type Job, readKeyFiles } from '../../support/loose/read-key-files';
import { run, succeed } from '../../support/run';
import { CORPUS, hasCorpus, tempFile, tempFolder } from '../../support/temp';

const PASSPHRASE = 'pässword 1';

const RUNTIMES = {
  Node: (jobs: Job[]) => readKeyFiles(tempFolder(), jobs),
  async Electron(jobs: Job[]) {
    const args = ['--read-key-files', tempFolder()];
    const { stdout, stderr } = await runScriptOnElectron('test/support/loose/read-key-files.ts', args, {
      input: JSON.stringify(jobs),
    });
    expect(stdout, stderr).not.toBe('');
    return JSON.parse(stdout);
  },
};

const openssl = async (...args: string[]) => (await succeed(run('openssl', args))).stdout;
const keys: Record<string, Awaited<ReturnType<typeof makeSshKey>>> = {};
const readable: (Job & { name: string; ssh: string; secret: 'none' | 'clear' | 'protected' })[] = [];
const refused: (Job & { says: RegExp })[] = [];

beforeAll(async () => {
  const add = (name: string, content: string, ssh: string, secret: 'none' | 'clear' | 'protected') =>
    readable.push({ name, path: tempFile(content), ssh, secret, passphrase: PASSPHRASE });
  for (const kind of Object.keys(SSH_KINDS)) {
    const { path, pub, line, ssh } = (keys[kind] = await makeSshKey({ kind }));
    const converted = async (...flags: string[]) => {
      const copy = tempFile(readFileSync(path));
      await sshKeygen('-p', '-a', '1', ...flags, '-f', copy);
      return readFileSync(copy, 'utf8');
    };
    add(`${kind} OpenSSH`, readFileSync(path, 'utf8'), ssh, 'clear');
    add(`${kind} line`, line, ssh, 'none');
    add(`${kind} RFC 4716`, await sshKeygen('-e', '-f', pub), ssh, 'none');
    if (kind === 'ed25519') {
      const ciphers = (await succeed(run('ssh', ['-Q', 'cipher']))).stdout.trim().split('\n');
      for (const cipher of ciphers)
        add(cipher, await converted('-N', PASSPHRASE, '-Z', cipher), ssh, 'protected');
      continue;
    }
    add(`${kind} SPKI`, await sshKeygen('-e', '-m', 'PKCS8', '-f', pub), ssh, 'none');
    for (const form of ['PEM', 'PKCS8'])
      add(`${kind} ${form}`, await converted('-N', '', '-m', form), ssh, 'clear');
    if (kind === 'rsa2048') {
      add('PKCS #1 public', await sshKeygen('-e', '-m', 'PEM', '-f', pub), ssh, 'none');
      add('PKCS #1 protected', await converted('-N', PASSPHRASE, '-m', 'PEM'), ssh, 'protected');
    }
    if (kind !== 'nistp256') continue;
    const source = [
      '-in',
      tempFile(await converted('-N', '', '-m', 'PEM')),
      '-passout',
      `pass:${PASSPHRASE}`,
    ];
    for (const how of [
      'ec -des3',
      'ec -aes192',
      'ec -aes256',
      'pkcs8 -topk8',
      'pkcs8 -topk8 -scrypt',
      'pkcs8 -topk8 -v2 des3 -v2prf hmacWithSHA1',
      'pkcs8 -topk8 -v2 aes-128-cbc -v2prf hmacWithSHA512',
      'pkcs8 -topk8 -v1 PBE-SHA1-3DES',
    ]) {
      const content = await openssl(...how.split(' '), ...source);
      add(`openssl ${how}`, content, ssh, 'protected');
      refused.push({ path: tempFile(content), passphrase: 'wrong', says: /Wrong passphrase/ });
    }
    add('compressed point', await openssl('ec', '-conv_form', 'compressed', ...source), ssh, 'clear');
    add('no public half', await openssl('ec', '-no_public', ...source), ssh, 'clear');
    refused.push({
      path: tempFile(await openssl('ec', '-camellia128', ...source)),
      says: /CAMELLIA.*openssl pkcs8/,
    });
  }
  const generated = async (...args: string[]) => tempFile(await openssl('genpkey', '-algorithm', ...args));
  const ed25519 = await generated('ed25519');
  const spki = await openssl('pkey', '-pubout', '-in', ed25519);
  const point = Buffer.from(spki.replace(/-.*-|\s/g, ''), 'base64').subarray(-32);
  const blob = Buffer.concat([Buffer.from('\0\0\0\x0bssh-ed25519\0\0\0\x20'), point]).toString('base64');
  const [, ssh] = (await sshKeygen('-l', '-f', tempFile(`ssh-ed25519 ${blob}\n`))).split(' ');
  const certificate = await openssl('req', '-x509', '-key', ed25519, '-subj', '/CN=example.org');
  add('Ed25519 SPKI', spki, ssh, 'none');
  add('Ed25519 PKCS #8 after a certificate', certificate + readFileSync(ed25519, 'utf8'), ssh, 'clear');

  const dsa = join(tempFolder(), 'dsa');
  await sshKeygen('-q', '-t', 'dsa', '-N', '', '-f', dsa);
  await sshKeygen('-q', '-s', keys.rsa2048.path, '-I', 'id', keys.ed25519.pub);
  const fido = 'sk-ssh-ed25519@openssh.com';
  const fidoBlob = Buffer.concat([
    Buffer.from(`\0\0\0\x1a${fido}\0\0\0\x20`),
    point,
    Buffer.from('\0\0\0\x04ssh:'),
  ]);
  refused.push(
    { path: dsa, says: /DSA key.*ssh-keygen -t ed25519/ },
    { path: `${dsa}.pub`, says: /DSA key/ },
    { path: tempFile(await sshKeygen('-e', '-m', 'PKCS8', '-f', `${dsa}.pub`)), says: /DSA key/ },
    { path: tempFile(`${fido} ${fidoBlob.toString('base64')}`), says: /FIDO security-key.*through ssh/ },
    { path: `${keys.ed25519.path}-cert.pub`, says: /SSH certificate/ },
    { path: tempFile('PuTTY-User-Key-File-3: ssh-ed25519\r\nEncryption: none\r\n'), says: /PuTTY.*puttygen/ },
    { path: tempFile(certificate), says: /X\.509 certificate.*-pubkey/ },
    { path: await generated('x25519'), says: /X25519/ },
    { path: await generated('ed448'), says: /Ed448/ },
    { path: await generated('ec', '-pkeyopt', 'ec_paramgen_curve:secp256k1'), says: /secp256k1/ },
    {
      path: tempFile(readFileSync(keys.rsa2048.path, 'utf8').slice(0, 900)),
      says: /END OPENSSH PRIVATE KEY" line is missing/,
    },
    {
      path: readable.find(({ name }) => name.startsWith('chacha')).path,
      passphrase: 'wrong',
      says: /Wrong passphrase/,
    },
    { path: tempFile('Dear Bob,\n'), says: /no OpenPGP keys, and no SSH or PEM keys/ },
  );
});

describe.each(Object.entries(RUNTIMES))('on %s', (_, read) => {
  test('reads what ssh-keygen and openssl write, with one fingerprint for each key', async () => {
    const results = await read(readable);
    const fingerprints = new Map<string, string>();
    for (const [index, { name, ssh, secret }] of readable.entries()) {
      const { key, skipped } = results[index];
      expect(skipped, name).toEqual([]);
      const found = key.secret === 'absent' ? 'none' : key.unprotected ? 'clear' : 'protected';
      expect([key.sshFingerprint, found], name).toEqual([ssh, secret]);
      expect(key.fingerprint, name).toBe(fingerprints.get(ssh) ?? key.fingerprint);
      fingerprints.set(ssh, key.fingerprint);
    }
  });

  test('names what it does not read, and the way out', async () => {
    const results = await read(refused);
    for (const [index, { says }] of refused.entries()) {
      expect(results[index].skipped.join('\n')).toMatch(says);
      expect(results[index].key).toBeUndefined();
    }
  });

  test('writes files that ssh-keygen and openssl read', async () => {
    const jobs = Object.entries(keys).map(([kind, { path, line }]) => {
      const traditional = kind === 'ed25519' ? [] : [kind === 'rsa2048' ? 'pkcs1' : 'sec1'];
      return { path, line, passphrase: '', formats: ['openssh', 'pkcs8', ...traditional] };
    });
    const { path } = readable.find(({ name }) => name === 'PKCS #1 protected');
    jobs.push({
      path,
      line: keys.rsa2048.line,
      passphrase: PASSPHRASE,
      formats: ['openssh', 'pkcs8', 'pkcs1'],
    });
    const results = await read(jobs);
    for (const [index, { line, passphrase, formats }] of jobs.entries()) {
      for (const format of formats) {
        const file = tempFile(results[index].written[format]);
        const check = ['pkey', '-in', file, '-passin', `pass:${passphrase}`];
        if (format !== 'openssh') expect(await openssl(...check, '-check', '-noout')).toContain('valid');
        // OpenSSH 9.2 does not read Ed25519 from PKCS #8.
        const isForOpenssl = format === 'pkcs8' && line.startsWith('ssh-ed25519');
        const half = isForOpenssl
          ? writePublicKeyFile(
              readKeyFile(Buffer.from(await openssl(...check, '-pubout'))).keys[0].key,
              'openssh',
              null,
            )
          : await sshKeygen('-y', '-P', passphrase, '-f', file);
        expect(bare(half), format).toBe(bare(line));
        if (passphrase) expect((await run('ssh-keygen', ['-y', '-P', '', '-f', file])).code).not.toBe(0);
      }
    }
  });

  test.skipIf(!hasCorpus)('gives the expected result for each SSH key of the corpus', async () => {
    const rows = ['openssh', 'gnupg'].flatMap((folder) =>
      readFileSync(join(CORPUS, folder, 'INDEX.tsv'), 'utf8')
        .split('\n')
        .map((line) => line.split('\t'))
        .filter(([, kind]) => kind?.startsWith('SSH p'))
        .map(([file, kind, needs, expected]) => ({
          path: join(CORPUS, folder, file),
          kind,
          expected,
          passphrase: /passphrase: (.*)/.exec(needs)?.[1],
        })),
    );
    expect(rows).toHaveLength(23);
    const results = await read(rows);
    for (const [index, { path, kind, expected }] of rows.entries()) {
      const { key, skipped } = results[index];
      const [, type, bits, ssh] = /^(\w+) (\d+) bits, (SHA256:[\w+/]+)/.exec(expected);
      if (type === 'DSA') {
        expect(skipped.join(), path).toMatch(/DSA key/);
        continue;
      }
      expect(key, path).toMatchObject({
        algorithm: { RSA: `rsa${bits}`, ECDSA: `nistp${bits}`, ED25519: 'ed25519' }[type],
        sshFingerprint: ssh,
        secret: kind.includes('private') ? 'present' : 'absent',
      });
      expect(Boolean(key.unprotected), path).toBe(kind.includes('private') && !kind.includes('encrypted'));
      if (path.endsWith('.pub'))
        expect(readFileSync(path.replace(/pub$/, 'fp'), 'utf8').trim()).toBe(key.sshFingerprint);
    }
  });
});

test('public keys are written as ssh-keygen reads them', async () => {
  const comment = 'Zoë’s long comment '.repeat(8).trim();
  for (const [kind, { line }] of Object.entries(keys)) {
    const [{ key }] = readKeyFile(Buffer.from(line)).keys;
    const rfc4716 = writePublicKeyFile(key, 'rfc4716', comment);
    expect(Math.max(...rfc4716.split('\n').map((one) => Buffer.byteLength(one)))).toBeLessThanOrEqual(72);
    expect(await sshKeygen('-i', '-f', tempFile(rfc4716))).toBe(bare(line));
    expect(readKeyFile(Buffer.from(rfc4716)).keys[0].comment).toBe(comment);
    if (kind !== 'ed25519')
      expect(
        await sshKeygen('-i', '-m', 'PKCS8', '-f', tempFile(writePublicKeyFile(key, 'spki', null))),
      ).toBe(bare(line));
    expect(writePublicKeyFile(key, 'openssh', 'a\nssh-rsa AAAA')).toBe(`${bare(line)} a ssh-rsa AAAA\n`);
  }
});

test('authorized_keys: options, comments, and a bad line among good ones', () => {
  const { keys: found, problems } = readKeyFile(
    Buffer.from(
      [
        `# ${keys.nistp521.line}`,
        `command="echo \\"x\\" ${keys.nistp384.line}",no-pty ${bare(keys.ed25519.line)} first key`,
        '',
        keys.nistp256.line.replace(/.{12} /, ' ').slice(0, 80),
        `restrict,from="192.0.2.1"\t${bare(keys.rsa2048.line).replace(' ', '\t')}`,
        `ssh-rsa ${keys.ed25519.line.split(' ')[1]}`,
      ].join('\n'),
    ),
  );
  expect(found.map(({ key, comment }) => [sshFingerprintOf(key), comment])).toEqual([
    [keys.ed25519.ssh, 'first key'],
    [keys.rsa2048.ssh, null],
  ]);
  expect(problems.at(-1)).toBe('Line 6: It is damaged: it says ssh-rsa and holds ssh-ed25519.');
  expect(
    readKeyFile(Buffer.from(`${keys.ed25519.line}\n${keys.nistp256.line.slice(0, 80)}`)).problems,
  ).toEqual(['Line 2: The SSH key is cut short.']);
});

const eachLine = (prefix: string) => (text: string) => text.replace(/^(?=.)/gm, prefix);
const SAVED_AS: Record<string, (text: string) => string | Buffer> = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16 from PowerShell': (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
  'big-endian UTF-16 without a mark': (text) => Buffer.from(text, 'utf16le').swap16(),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  'doubled line ends': (text) => text.replaceAll('\n', '\n\n'),
  'no last line end': (text) => text.trimEnd(),
  indented: eachLine('\t  '),
  'quoted twice in a mail': (text) => `On Monday, Bob wrote:\n${eachLine('> > ')(text)}\nThanks!\n`,
  'non-breaking spaces': (text) => text.replaceAll(' ', '\u00a0'),
  'in quotes': (text) => `"${text.trim()}"\n`,
  'a JSON string': (text) => (text.startsWith('-----') ? JSON.stringify({ key: text }) : text),
  'wrapped by a mail program': (text) => (text.startsWith('-') ? text : text.replace(/.{72}/g, '$&\n')),
};

test.each(Object.entries(SAVED_AS))('a file with %s gives the same key', async (_, save) => {
  const names = [
    'rsa2048 OpenSSH',
    'rsa2048 line',
    'rsa2048 RFC 4716',
    'rsa2048 SPKI',
    'nistp384 PEM',
    'PKCS #1 protected',
  ];
  for (const { name, path, ssh } of readable.filter((one) => names.includes(one.name))) {
    const { keys: found, problems } = readKeyFile(Buffer.from(save(readFileSync(path, 'utf8'))));
    expect([found.length, problems], name).toEqual([1, []]);
    expect(sshFingerprintOf(found[0].key ?? (await found[0].secret.open(PASSPHRASE)).key.key), name).toBe(
      ssh,
    );
  }
});
