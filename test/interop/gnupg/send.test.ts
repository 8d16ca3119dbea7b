import { expect, it } from 'vitest';
import { Cli } from '../../support/cli';
import { verdictsIn, verdictsOf } from '../../support/gnupg-homes';
import { Gpg } from '../../support/gpg';
import { tempFile, tempFolder } from '../../support/temp';

it('sends chosen keys, local certifications and ownertrust, and secrets only on request', async () => {
  const [cli, gpg, friends] = [new Cli({ passphrase: 'grove 42' }), new Gpg('grove 42'), new Gpg()];
  const me = await cli.generate('Me <me@example.org>');
  const friend = await friends.generate('friend@example.org');
  await cli.ok(['import-public', tempFile((await friends.ok(['--export'])).bytes)]);
  await cli.ok(['certify', '--local', friend]);
  await cli.ok(['trust', friend, 'marginal']);
  const send = (...args: string[]) =>
    cli.withPassphrase(null).run(['send-gnupg', ...args], { env: { GNUPGHOME: gpg.home } });

  expect((await send(me, '--no-ownertrust')).code).toBe(0);
  expect(await verdictsOf(gpg)).toEqual(Array(3).fill(expect.not.stringMatching(/present|ultimate|friend/)));

  const expected = verdictsIn(await cli.tree());
  const modern = await new Cli({ home: cli.home }).generate('v6@example.org', '--v6');
  const { code, stderr } = await send('--all', '--secret');
  expect([code, stderr]).toEqual([2, expect.stringMatching(`skipped: Key ${modern}.*version 6`)]);
  expect(await verdictsOf(gpg)).toEqual(expected);
  expect(expected).toContain(`${friend} friend@example.org full`);

  const message = (await gpg.ok(['-r', me, '-e'], { input: 'hello' })).bytes;
  gpg.passphrase = 'wrong';
  expect((await gpg.run(['-d'], { input: message })).code).toBe(2);
  gpg.passphrase = 'grove 42';
  expect((await gpg.ok(['-d'], { input: message })).stdout).toBe('hello');
  expect((await send(me, '--secret')).stderr).toContain('0 new or updated there, 1 with a secret');

  const without = await cli.run(['send-gnupg', me], { env: { PATH: tempFolder() } });
  expect([without.code, without.stderr]).toEqual([2, expect.stringContaining('gpg is not installed')]);
});
