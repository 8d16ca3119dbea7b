import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Page } from '@playwright/test';
import type { App } from '.';
import { Sandbox } from './sandbox';

export const HOSTILE_NAME = '<img src=x onerror=alert(1)> Mal\u202elory';

let made: Promise<{ secret: Buffer; others: Buffer; fingerprints: Record<string, string> }>;

/**
 * Made by gpg: Alice certified Bob, and Bob certified Carol. Bob expires in 12 days, Dan has expired, Erin
 * is revoked, and Mallory's name holds markup. Only Alice has her secret, which has no passphrase.
 */
async function make() {
  const maker = new Sandbox();
  const gpg = (...args: string[]) => maker.gpg('--passphrase=', '--pinentry-mode=loopback', ...args);
  const fingerprints: Record<string, string> = {};
  const generate = async (name: string, userId: string, expire: string, ...flags: string[]) => {
    const status = await gpg(...flags, '--status-fd=1', '--quick-gen-key', userId, 'ed25519', 'sign', expire);
    fingerprints[name] = /KEY_CREATED . (\w+)/.exec(status)[1];
    await gpg(...flags, '--quick-add-key', fingerprints[name], 'cv25519', 'encr');
  };
  try {
    await generate('alice', 'Alice Archer <alice@example.org>', '2y');
    await generate('bob', 'Bob Müller <bob@example.org>', '12d');
    await generate('carol', 'Carol Chen <carol@example.org>', 'never');
    await generate('dan', 'Dan Dale <dan@example.org>', '1y', '--faked-system-time=20200101T000000!');
    await generate('erin', 'Erin Evans <erin@example.org>', 'never');
    await generate('mallory', `${HOSTILE_NAME} <mallory@example.org>`, 'never');
    const { alice, bob, carol, dan, erin, mallory } = fingerprints;
    await gpg('--quick-add-key', alice, 'ed25519', 'sign');
    await gpg('--default-key', alice, '--quick-sign-key', bob);
    await gpg('--default-key', bob, '--quick-sign-key', carol);
    const revocation = readFileSync(join(maker.gnupgHome, 'openpgp-revocs.d', `${erin}.rev`), 'utf8');
    await gpg('--import', maker.file('revocation', revocation.replace(':-----BEGIN', '-----BEGIN')));
    await gpg('--output', maker.file('secret'), '--export-secret-keys', alice);
    await gpg('--output', maker.file('others'), '--export', bob, carol, dan, erin, mallory);
    const [secret, others] = ['secret', 'others'].map((name) => readFileSync(maker.file(name)));
    return { secret, others, fingerprints };
  } finally {
    maker.remove();
  }
}

/** Writes the sample keys as two files: Alice's secret key, and everyone else's public key. */
export async function sampleFiles(app: App) {
  const { secret, others, fingerprints } = await (made ??= make());
  return { secret: app.file('alice.gpg', secret), others: app.file('friends.gpg', others), ...fingerprints };
}

/** Fills the home with the sample keys, with Alice as the working key. */
export async function importSamples(app: App) {
  const samples = await sampleFiles(app);
  await app.cli('import-secret', samples.secret, samples.others);
  await app.cli('trust', samples.alice, 'ultimate');
  return samples;
}

export function row(page: Page, kind: string, text: string | RegExp) {
  return page.locator(`[role=treeitem][data-kind=${kind}]`).filter({ hasText: text });
}
