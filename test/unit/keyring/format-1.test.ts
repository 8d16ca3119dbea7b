// test/fixtures/home-v1 was written by the first release, with keys made for it. Never regenerate it:
// a later format gets a fixture of its own.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Cli } from '../../support/cli';
import { run, succeed } from '../../support/run';
import { tempFolder } from '../../support/temp';

const EXPECTED = 'test/fixtures/home-v1-expected';
const AT = ['--at', '2027-06-01'];

function openFixture() {
  const cli = new Cli({ passphrase: 'fixture passphrase' });
  cpSync('test/fixtures/home-v1', cli.home, { recursive: true });
  return { cli, output: async (...args: string[]) => (await cli.ok([...AT, ...args])).stdout };
}

test('a home of format version 1 gives the same tree and settings', async () => {
  const { cli, output } = openFixture();
  expect(await cli.tree(...AT)).toMatchObject(JSON.parse(readFileSync(`${EXPECTED}/tree.json`, 'utf8')));
  expect(await output('trust-model')).toContain('marginals-needed 2');
  expect(await output('max-nest-level')).toBe('4\n');
  expect(await output('group', 'list')).toMatch(/friends\n.*Bob/);
  expect(await output('ties', 'list')).toContain('friends.asc');
  expect(await output('network-settings')).toContain('hkps://keys.example.org');
  expect(await output('agent', 'config', 'default-cache-ttl')).toContain('300');
  expect(await output('key-origin', 'bob@example.org')).toContain('friends.asc');
  expect(await output('attention')).not.toContain('Alice');
  expect(await output('check')).toContain('0 problems');
});

test('its secrets, trash and revocation certificates work', async () => {
  const { cli, output } = openFixture();
  await output('trash', 'restore', 'd3f12f6e');
  expect(await output('show', 'erin@example.org')).toContain('Erin');

  const laptop = join(tempFolder(), 'laptop');
  await output('export-secret', `ghost:Dave <dave@example.org>/ssh-client=${laptop}`);
  const publicKey = await succeed(run('ssh-keygen', ['-y', '-P', 'fixture passphrase', '-f', laptop]));
  const listed = await succeed(run('ssh-keygen', ['-l', '-f', '-'], { input: publicKey.bytes }));
  expect(listed.stdout).toContain((await cli.tree()).ghosts[0].subkeys[0].sshFingerprint);

  // The message is to a version 4 and a version 6 key; each must open it alone.
  for (const other of ['alice@example.org', 'victor@example.org']) {
    const alone = openFixture();
    await alone.output('delete-secret-key', other, '--yes');
    expect(await alone.output('decrypt', '-o', '-', `${EXPECTED}/message.asc`)).toBe(
      'Written with format version 1.\n',
    );
  }

  const { workingKey } = await cli.tree();
  await output('import-public', join(cli.home, 'revocations', `${workingKey}.rev`));
  expect((await cli.tree(...AT, workingKey)).masters[0].revoked).toBe(true);
});
