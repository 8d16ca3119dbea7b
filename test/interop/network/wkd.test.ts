import { chmodSync, cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { Cli } from '../../support/cli';
import { electronPath } from '../../support/electron-node';
import { Gpg } from '../../support/gpg';
import { run, succeed } from '../../support/run';
import { nameProxy, serve, serveFolder, testCertificate } from '../../support/servers';
import { tempFile, tempFolder } from '../../support/temp';

const DOMAIN = 'team.invalid';
const ADVANCED = `openpgpkey.${DOMAIN}`;
const tls = testCertificate(DOMAIN, ADVANCED, 'keys.invalid');
const gpg = new Gpg();
const keys = { ann: '', ben: '' };

/** Every name goes to the test's own proxy, which knows only these hosts and an empty keyserver. */
async function client(sites: Record<string, string>) {
  const keyserver = await serve((_, response) => response.writeHead(404).end(), tls);
  const ports: Record<string, number> = { 'keys.invalid': keyserver.port };
  for (const [host, folder] of Object.entries(sites)) ports[host] = (await serveFolder(folder, tls)).port;
  const [proxy, cli] = [await nameProxy(ports), new Cli()];
  await cli.ok([
    'network-settings',
    '--keyserver',
    'keys.invalid',
    '--proxy',
    proxy.url,
    '--ca-file',
    tls.file,
  ]);
  return { cli, proxy };
}

async function wksClientSite(...entries: [fingerprint: string, address: string][]) {
  const site = tempFolder();
  const root = join(site, '.well-known', 'openpgpkey');
  mkdirSync(root, { recursive: true });
  chmodSync(root, 0o750);
  const program = join(
    (await succeed(run('gpgconf', ['--list-dirs', 'libexecdir']))).stdout.trim(),
    'gpg-wks-client',
  );
  for (const entry of entries)
    await succeed(run(program, ['-C', root, '--install-key', ...entry], { env: { GNUPGHOME: gpg.home } }));
  return site;
}

const userIdsIn = async (cli: Cli) =>
  (await cli.tree()).masters.flatMap(({ userIds }) => userIds.map(({ text }) => text));

beforeAll(async () => {
  keys.ann = await gpg.generate(`Ann <Ann.Lee@${DOMAIN}>`);
  keys.ben = await gpg.generate(`ben+work@${DOMAIN}`);
  await gpg.ok(['--quick-add-uid', keys.ann, 'Ann at home <ann@home.invalid>']);
});

it("finds a key in gpg-wks-client's tree by the advanced method, and refreshes it from there", async () => {
  const site = await wksClientSite([keys.ann, `ann.lee@${DOMAIN}`]);
  const { cli, proxy } = await client({ [ADVANCED]: site, [DOMAIN]: tempFolder() });
  expect((await cli.ok(['locate-keys', `ANN.LEE@${DOMAIN}`])).stdout).toContain('from wkd');
  expect(proxy.tunnels).toEqual([`${ADVANCED}:443`]);

  const missing = await cli.run(['locate-keys', `nobody@${DOMAIN}`]);
  expect(missing.stderr).toContain(`found at the Web Key Directory of ${DOMAIN} or keys.invalid.`);
  expect(proxy.tunnels).not.toContain(`${DOMAIN}:443`);

  await gpg.ok(['--quick-add-key', keys.ann, 'ed25519', 'auth']);
  cpSync(await wksClientSite([keys.ann, `ann.lee@${DOMAIN}`]), site, { recursive: true });
  expect((await cli.ok(['refresh-keys'])).stdout).toContain('New subkey ed25519');
});

it("falls back to the direct method on sq's tree, on Electron's runtime too", async () => {
  const site = tempFolder();
  const keyring = tempFile((await gpg.ok(['--export'])).bytes);
  await succeed(run('sq', ['wkd', 'generate', '--direct-method', site, DOMAIN, keyring]));
  const { cli, proxy } = await client({ [DOMAIN]: site });
  const args = cli.argv(['locate-keys', `ann.lee@${DOMAIN}`, `ben+work@${DOMAIN}`]);
  await succeed(run(await electronPath(), args, { env: { ...cli.env, ELECTRON_RUN_AS_NODE: '1' } }));
  expect(proxy.tunnels.slice(0, 2)).toEqual([`${ADVANCED}:443`, `${DOMAIN}:443`]);
  expect(await userIdsIn(cli)).toEqual([`Ann <Ann.Lee@${DOMAIN}>`, `ben+work@${DOMAIN}`]);
});

it('exports the tree that gpg-wks-client would, from valid keys only', async () => {
  const [team, site, stranger] = [new Cli(), tempFolder(), new Gpg()];
  const impostor = await stranger.generate(`Ann <ann.lee@${DOMAIN}>`);
  await team.ok(['import-secret', tempFile((await gpg.ok(['--export-secret-keys', keys.ann])).bytes)]);
  await team.ok(['trust', keys.ann, 'ultimate']);
  await team.ok([
    'import-public',
    tempFile((await gpg.ok(['--export'])).bytes),
    tempFile((await stranger.ok(['--export'])).bytes),
  ]);
  await team.ok(['certify', '--local', keys.ben]);
  const { code, stderr } = await team.run(['export-wkd', DOMAIN, site]);
  expect([code, stderr]).toEqual([2, expect.stringContaining(`skipped: ${impostor}`)]);

  const root = join(site, '.well-known', 'openpgpkey');
  const theirs = await wksClientSite([keys.ann, `ann.lee@${DOMAIN}`], [keys.ben, `ben+work@${DOMAIN}`]);
  const listed = async (file: string) =>
    (await gpg.ok(['--list-packets', file])).stdout.split('\n').filter((line) => /^:|keyid/.test(line));
  const theirKeys = join(theirs, '.well-known', 'openpgpkey', DOMAIN, 'hu');
  for (const layout of [root, join(root, DOMAIN)]) {
    expect(existsSync(join(layout, 'policy'))).toBe(true);
    expect(readdirSync(join(layout, 'hu'))).toEqual(readdirSync(theirKeys));
    for (const file of readdirSync(theirKeys))
      expect(await listed(join(layout, 'hu', file))).toEqual(await listed(join(theirKeys, file)));
  }

  writeFileSync(join(root, 'policy'), 'mailbox-only\n');
  expect((await team.ok(['export-wkd', DOMAIN, site, keys.ben])).stderr).toContain('--prune removes it');
  expect(readdirSync(join(root, 'hu'))).toHaveLength(2);
  await team.ok(['export-wkd', '--prune', DOMAIN, site, keys.ben]);
  expect(readdirSync(join(root, 'hu'))).toHaveLength(1);
  expect(readFileSync(join(root, 'policy'), 'utf8')).toBe('mailbox-only\n');
});
