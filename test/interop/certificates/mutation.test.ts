// Wherever Keygrove verifies with a mutated certificate, or encrypts to it, gpg or sqop must do so too.
import { expect, test } from 'vitest';
import { checkRecipients } from '../../../electron/core/files/recipients';
import { verifyFile } from '../../../electron/core/files/verify-file';
import { buildTree } from '../../../electron/core/keyring/tree';
import { type Packet } from '../../../electron/core/pgp/packets';
import { octetSubpacket, secondsSubpacket, Sub } from '../../../electron/core/pgp/subpackets';
import { importBytes, testContext } from '../../support/context';
import { Gpg } from '../../support/gpg';
import { cat, damaged, keyParts } from '../../support/key-parts';
import { run } from '../../support/run';
import { tempFile } from '../../support/temp';
import { isThorough } from '../../support/thorough';
import { DAY, seededRandom, START } from '../../support/web';

const ROUNDS = isThorough ? 1500 : 200;
const [ann, ben] = [await keyParts('Ann'), await keyParts('Ben')];
const later = { created: START + 2 * DAY };
const ending = { ...later, subpackets: [secondsSubpacket(Sub.keyLifetime, 5 * DAY)] };
const restrictions = [
  ...Object.values(ann.revocations),
  await ann.selfSign(ann.first, ending),
  await ann.selfSign(ann.second, ending),
  await ann.selfSign(ann.first, { ...later, subpackets: [octetSubpacket(Sub.keyFlags, 1)] }),
  await ann.bindReader(ending),
];
const insertable = [...restrictions, ...ann.whole, ...ben.whole, ben.revocations.key];
const data = tempFile('text');
const signatures = {
  master: tempFile(cat(await ann.signData('master', 'text'))),
  signer: tempFile(cat(await ann.signData('signer', 'text'))),
};

function mutated(seed: number, kinds: readonly string[], start: Packet[]) {
  const random = seededRandom(seed);
  const below = (count: number) => Math.floor(random() * count);
  const packets = [...start];
  // The first packet stays: without it there is no key to judge.
  const place = () => 1 + below(packets.length);
  for (let steps = 1 + below(5); steps > 0 && packets.length > 1; steps--) {
    const [kind, at] = [kinds[below(kinds.length)], 1 + below(packets.length - 1)];
    const packet = packets[at]!;
    if (kind === 'insert') packets.splice(place(), 0, insertable[below(insertable.length)]!);
    if (kind === 'restrict') packets.splice(place(), 0, restrictions[below(restrictions.length)]!);
    if (kind === 'delete' || kind === 'move') packets.splice(at, 1);
    if (kind === 'move' || kind === 'repeat') packets.splice(place(), 0, packet);
    if (kind === 'damage') packets[at] = damaged(packet, below(packet.body.length));
  }
  return packets;
}

/** What a user who imports the file and then works with it gets done, with exit code 0 at each step. */
async function acceptedByKeygrove(bytes: Buffer) {
  const context = await testContext();
  if ((await importBytes(context, bytes)).skipped.length > 0) return [];
  const uses = [];
  for (const by of ['master', 'signer'] as const) {
    const { report } = await verifyFile(context, signatures[by], { data });
    if (report.signatures.every(({ holds }) => holds)) uses.push(by);
  }
  const audience = { recipients: [ann.fingerprint], hidden: [], toSelf: false };
  return checkRecipients(context, audience).refusals.length === 0 ? [...uses, 'encrypt' as const] : uses;
}

async function acceptedByAPeer(bytes: Buffer, use: 'master' | 'signer' | 'encrypt') {
  const file = tempFile(bytes);
  const command = use === 'encrypt' ? ['encrypt', file] : ['verify', signatures[use], file];
  if ((await run('sqop', command, { input: 'text' })).code === 0) return true;
  const gpg = new Gpg();
  const common = ['--no-autostart', '--trust-model', 'always'];
  await gpg.run([...common, '--import', file]);
  if (use === 'encrypt')
    return (await gpg.run([...common, '-e', '-r', ann.fingerprint], { input: 'text' })).code === 0;
  return (await gpg.run([...common, '--status-fd', '1', '--verify', signatures[use], data])).stdout.includes(
    'GOODSIG',
  );
}

test('no mutated certificate is of use to Keygrove alone', { timeout: 3_600_000 }, async () => {
  const kinds = ['insert', 'restrict', 'restrict', 'delete', 'move', 'move', 'repeat', 'damage'];
  const alone = [];
  let accepted = 0;
  for (let seed = 0; seed < ROUNDS; seed++) {
    const packets = mutated(seed, kinds, ann.whole);
    for (const use of await acceptedByKeygrove(cat(...packets))) {
      accepted++;
      if (!(await acceptedByAPeer(cat(...packets), use)))
        alone.push(`${seed} ${use}: ${packets.map((one) => insertable.indexOf(one)).join(' ')}`);
    }
  }
  expect(alone).toEqual([]);
  // Mutations that always or never break the key would prove nothing.
  expect(accepted / (3 * ROUNDS)).toBeGreaterThan(0.25);
  expect(accepted / (3 * ROUNDS)).toBeLessThan(0.9);
});

test('moving and repeating signatures changes no verdict', async () => {
  const verdicts = async (packets: Packet[]) => {
    const context = await testContext();
    await importBytes(context, cat(...packets));
    const [{ userIds, subkeys, ...master }] = buildTree(context).masters;
    return { master, userIds: new Set(userIds), subkeys: new Set(subkeys) };
  };
  for (let seed = 0; seed < 40; seed++) {
    const start = [...ann.whole, restrictions[seed % restrictions.length]!];
    expect(await verdicts(mutated(seed, ['move', 'repeat'], start)), `seed ${seed}`).toEqual(
      await verdicts(start),
    );
  }
});
