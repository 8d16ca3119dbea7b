import { describe, expect, test } from 'vitest';
import {
  changeTrustSettings,
  exportOwnertrust,
  importOwnertrust,
  setDisabled,
  setOwnertrust,
  setTofuPolicy,
} from '../../../electron/core/keyring/ownertrust';
import { buildTree } from '../../../electron/core/keyring/tree';
import { SignatureType } from '../../../electron/core/pgp/signature';
import { octetSubpacket, secondsSubpacket, Sub } from '../../../electron/core/pgp/subpackets';
import { scopeForDomain } from '../../../electron/core/trust/scope';
import { importBytes, testContext } from '../../support/context';
import { Gpg } from '../../support/gpg';
import { tempFile } from '../../support/temp';
import { isThorough } from '../../support/thorough';
import { gpgValidity, ourValidity } from '../../support/validity';
import { DAY, keyringOf, seededRandom, START, TestKey } from '../../support/web';

const DOMAINS = ['example.org', 'example.net', 'mail.example.org'];
/** Web 105 has a trust signature for one domain, then one for all, on the same key. */
const SEEDS = new Set([...Array(isThorough ? 120 : 12).keys(), 105]);

async function randomWeb(seed: number) {
  const random = seededRandom(seed);
  const pick = <Item>(items: readonly Item[]) => items[Math.floor(random() * items.length)];
  const keys: TestKey[] = [];
  for (let index = 0; index < 28; index++) {
    const userIds = Array.from(
      { length: pick([1, 1, 2]) },
      (_, user) => `Key ${index} <k${index}.${user}@${pick(DOMAINS)}>`,
    );
    keys.push(await TestKey.make(userIds, { lifetime: index > 1 && random() < 0.08 ? 100 * DAY : 0 }));
  }
  let created = START + DAY;
  for (const [index, target] of keys.entries()) {
    for (let count = 0; count < 5; count++) {
      // Mostly from a little earlier in the list, which makes long chains.
      const issuer = random() < 0.8 ? keys[Math.max(0, index - 1 - Math.floor(random() * 7))] : pick(keys);
      if (issuer === target) continue;
      const user = Math.floor(random() * target.certificate.users.length);
      const subpackets = [];
      if (random() < 0.08) subpackets.push(secondsSubpacket(Sub.signatureLifetime, DAY));
      if (random() < 0.05) subpackets.push(octetSubpacket(Sub.revocable, 0));
      if (random() < 0.25) {
        subpackets.push(octetSubpacket(Sub.trust, pick([1, 2, 3]), pick([60, 120, 120])));
        if (random() < 0.3)
          subpackets.push({
            type: Sub.regularExpression,
            body: Buffer.from(`${scopeForDomain(pick(DOMAINS))}\0`),
          });
      }
      const type = pick([0x10, 0x10, 0x10, 0x12, 0x13, 0x13, 0x13, SignatureType.persona]);
      await issuer.certify(target, { user, type, created: ++created, subpackets, forge: random() < 0.05 });
      if (random() < 0.08) await issuer.withdraw(target, { user, created: ++created });
    }
    if (index > 1 && random() < 0.06) await target.revoke();
    if (target.certificate.users.length > 1 && random() < 0.2) await target.withdraw(target, { user: 1 });
  }
  const codes = keys.map((_, index) =>
    index === 0 || (index === 1 && seed % 3 === 0) ? 6 : pick([2, 2, 3, 4, 4, 4, 5, 5]),
  );
  const ownertrust = keys.map((key, index) => `${key.fingerprint}:${codes[index]}:\n`).join('');
  return {
    keys,
    ownertrust,
    settings: {
      marginalsNeeded: pick([2, 2, 3]),
      completesNeeded: pick([1, 1, 2]),
      maxCertDepth: pick([3, 5, 8]),
    },
  };
}

async function bothWith(keys: TestKey[], ownertrust: string) {
  const [context, gpg] = [await testContext(), new Gpg()];
  await importBytes(context, keyringOf(keys));
  await importOwnertrust(context, tempFile(ownertrust));
  await gpg.ok(['--no-autostart', '--no-auto-check-trustdb', '--import'], { input: keyringOf(keys) });
  await gpg.ok(['--import-ownertrust'], { input: ownertrust });
  return { context, gpg };
}

describe('validity agrees with gpg on every live user ID', () => {
  const seen = new Set<string>();

  test.each([...SEEDS])('random web %i', async (seed) => {
    const { keys, ownertrust, settings } = await randomWeb(seed);
    const model = seed % 4 === 3 ? 'classic' : 'pgp';
    const { context, gpg } = await bothWith(keys, ownertrust);
    await changeTrustSettings(context, { ...settings, model });
    const { marginalsNeeded, completesNeeded, maxCertDepth } = settings;
    const options = `--trust-model ${model} --marginals-needed ${marginalsNeeded} --completes-needed ${completesNeeded} --max-cert-depth ${maxCertDepth}`;
    const ours = ourValidity(buildTree(context));
    expect(ours).toEqual(await gpgValidity(gpg, options.split(' ')));
    for (const level of Object.values(ours)) seen.add(level);
  });

  test('the webs reach every level', () => {
    expect([...seen].sort()).toEqual(['full', 'marginal', 'ultimate', 'unknown']);
  });

  test('the direct model', async () => {
    const { keys, ownertrust } = await randomWeb(100);
    const { context, gpg } = await bothWith(keys, ownertrust);
    await changeTrustSettings(context, { model: 'direct' });
    expect(ourValidity(buildTree(context))).toEqual(await gpgValidity(gpg, ['--trust-model', 'direct']));
  });

  test.each(['tofu', 'tofu+pgp'] as const)('%s, with every policy', async (model) => {
    const keys = await Promise.all('abcdef'.split('').map((name) => TestKey.make(`<${name}@example.org>`)));
    await keys[0].certify(keys[1]);
    await keys[0].certify(keys[3]);
    const { context, gpg } = await bothWith(keys, `${keys[0].fingerprint}:6:\n`);
    await changeTrustSettings(context, { model });
    for (const [index, policy] of (['good', 'bad', 'unknown'] as const).entries()) {
      await setTofuPolicy(context, [keys[index + 2].fingerprint], policy);
      await gpg.ok(['--trust-model', model, '--tofu-policy', policy, keys[index + 2].fingerprint]);
    }
    expect(ourValidity(buildTree(context))).toEqual(await gpgValidity(gpg, ['--trust-model', model]));
  });
});

test('ownertrust and disabled keys travel to gpg and back', async () => {
  const keys = await Promise.all('abcde'.split('').map((name) => TestKey.make(name)));
  const { context, gpg } = await bothWith(keys, '');
  for (const [index, level] of (['never', 'marginal', 'full', 'ultimate'] as const).entries()) {
    await setOwnertrust(context, [keys[index].fingerprint], level);
  }
  await setDisabled(context, [keys[2].fingerprint, keys[4].fingerprint], true);
  await gpg.ok(['--import-ownertrust'], { input: exportOwnertrust(context) });
  const listed = (await gpg.records('-k')).filter(([type]) => type === 'pub');
  expect(listed.map((fields) => fields[8] + (fields[11].includes('D') ? 'D' : ''))).toEqual([
    'n',
    'm',
    'fD',
    'u',
    'qD',
  ]);

  const other = await testContext();
  await importOwnertrust(other, tempFile((await gpg.ok(['--export-ownertrust'])).bytes));
  await importBytes(other, keyringOf(keys));
  expect(buildTree(other).masters).toEqual(buildTree(context).masters);
});
