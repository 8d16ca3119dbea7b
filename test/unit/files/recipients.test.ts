import { beforeAll, expect, test } from 'vitest';
import { saveGroup } from '../../../electron/core/files/groups';
import { checkRecipients } from '../../../electron/core/files/recipients';
import { setDisabled } from '../../../electron/core/keyring/ownertrust';
import { certifyKey } from '../../../electron/core/keys/certify';
import { addLooseKey } from '../../../electron/core/loose/add';
import { serializeCertificate } from '../../../electron/core/pgp/certificate';
import { joinPackets, makePacket, Tag } from '../../../electron/core/pgp/packets';
import { signSubject } from '../../../electron/core/pgp/sign';
import { SignatureType } from '../../../electron/core/pgp/signature';
import { octetSubpacket, Sub } from '../../../electron/core/pgp/subpackets';
import { Cli } from '../../support/cli';
import { testContext } from '../../support/context';
import { decryptBytes, encryptBytes, failureOf, importBytes, signBytes } from '../../support/files/core';
import { homeOf, newKey, secretOf } from '../../support/files/packets';

const IN_2020 = Date.UTC(2020, 0, 15) / 1000;
let alice: Awaited<ReturnType<typeof homeOf>>;
let others: typeof alice;
const keys: Record<string, string> = {};

const bring = (fingerprint: string, to = alice) =>
  importBytes(to, serializeCertificate(others.keyring.certificate(fingerprint)));
const check = (...recipients: string[]) => checkRecipients(alice, { recipients, hidden: [], toSelf: true });
const mastersOf = ({ recipients }: ReturnType<typeof check>) =>
  recipients.map(({ master }) => master.facts.fingerprint);
const readers = async (message: Buffer) => (await decryptBytes(alice, message)).report.encryption;

beforeAll(async () => {
  alice = await homeOf('Alice');
  others = await homeOf('Bob', {}, { now: () => IN_2020 });
  keys.bob = others.fingerprint;
  keys.oldBob = await newKey(others, 'Bob', { expire: '2021-01-15' });
  for (const name of ['Carol', 'Dave', 'Erin']) keys[name] = await newKey(others, name);
  keys.vera = await newKey(others, 'Vera', { v6: true });
  for (const fingerprint of Object.values(keys)) await bring(fingerprint);
  for (const fingerprint of [keys.bob, keys.vera]) await certifyKey(alice, { fingerprint, local: false });
  const signer = await secretOf(others, keys.Dave);
  const request = {
    type: SignatureType.keyRevocation,
    created: IN_2020 + 86_400,
    subpackets: [octetSubpacket(Sub.revocationReason, 2)],
  };
  await importBytes(alice, (await signSubject(signer, { primary: signer.key }, request)).raw);
  await setDisabled(alice, [keys.Erin], true);
});

test('oneself is added, and an expired key with the same address is passed over', () => {
  const result = check('bob@example.org');
  expect([mastersOf(result), result.doubts, result.refusals]).toEqual([
    [keys.bob, alice.fingerprint],
    [],
    [],
  ]);
});

test('a recipient that is not valid needs a confirmation that says why', async () => {
  expect(check('Carol').doubts).toEqual([
    expect.stringMatching(/Carol <carol@example.org> is not valid.*certified/),
  ]);
  const confirm = () => Promise.reject(new Error('No.'));
  expect((await failureOf(encryptBytes(alice, 'x', { recipients: ['Carol'], confirm }))).message).toBe('No.');
});

test('expired, revoked and disabled recipients are refused, with the date', () => {
  expect(check(keys.oldBob, 'Dave', 'Erin', 'Nobody').refusals.map(({ message }) => message)).toEqual([
    'Cannot encrypt to Bob <bob@example.org>: the key expired on 2021-01-15.',
    'Cannot encrypt to Dave <dave@example.org>: the key was revoked on 2020-01-16.',
    'Cannot encrypt to Erin <erin@example.org>: the key is disabled.',
    'No key matches "Nobody".',
  ]);
  expect(check('new@example.org').refusals[0].hint).toContain('locate-keys new@example.org');
  expect(check(`${keys.bob}!`).refusals[0].message).toMatch(/is not meant for that/);
});

test('signatures by expired and revoked keys are kept apart from good ones', async () => {
  const verdictBy = async (signer: string, context = others) =>
    (await decryptBytes(alice, await signBytes(context, 'x', { signers: [signer] }))).report.signatures[0];
  expect(await verdictBy(keys.bob)).toMatchObject({
    status: 'good',
    signer: { validity: 'full', nestLevel: 0 },
  });
  expect(await verdictBy(keys.oldBob)).toMatchObject({
    status: 'expired-key',
    holds: true,
    remarks: [expect.stringMatching(/2021-01-15, after/)],
  });
  expect(await verdictBy(keys.Dave)).toMatchObject({
    status: 'revoked-key',
    holds: false,
    remarks: [expect.stringMatching(/2020-01-16/)],
  });
  expect((await failureOf(verdictBy(keys.oldBob, { ...others, now: alice.now }))).message).toMatch(
    /Cannot sign as .* expired on 2021-01-15/,
  );
});

test('an expired key still decrypts, and a message for others says whom it is for', async () => {
  const message = await encryptBytes(others, 'old', { recipients: [keys.oldBob], hidden: ['Carol'] });
  expect((await decryptBytes({ ...others, now: alice.now }, message)).content.toString()).toBe('old');
  expect(await failureOf(decryptBytes(alice, message))).toMatchObject({
    code: 'no-secret',
    message: expect.stringMatching(/a hidden recipient\n {2}key [0-9A-F]{16} of Bob <bob@example.org>/),
  });
});

test('groups hold keys, names and groups, and one bad member refuses the whole', async () => {
  await saveGroup(alice, { name: 'Inner', members: ['vera@example.org', 'outer'] }, null);
  await saveGroup(alice, { name: 'Outer', members: [keys.bob, 'Inner'] }, null);
  expect(mastersOf(check('outer', 'Bob'))).toEqual([keys.bob, keys.vera, alice.fingerprint]);
  await saveGroup(alice, { name: 'Outer', members: [keys.bob, keys.Dave] }, 'Outer');
  expect(check('group:Outer').refusals[0].message).toMatch(/In the group "Outer": .*Dave.*revoked/);
  expect((await failureOf(saveGroup(alice, { name: 'inner', members: [keys.bob] }, null))).code).toBe(
    'exists',
  );
});

test('among hidden recipients, oneself is hidden too', async () => {
  const { recipients } = await readers(await encryptBytes(alice, 'x', { hidden: ['Bob'], toSelf: true }));
  expect(recipients.map(({ keyId }) => keyId)).toEqual([null, null]);
});

test('the format is the strongest that every reader announces', async () => {
  const formatFor = async (request) => {
    const sender = {
      ...alice,
      pinentry: {
        unattended: true,
        ask: async () => ({ outcome: 'ok' as const, passphrase: 'pass phrase' }),
      },
    };
    const { cipher, mode } = (await decryptBytes(others, await encryptBytes(sender, 'x', request))).report
      .encryption;
    return `${cipher} ${mode}`;
  };
  expect(await formatFor({ recipients: ['Vera'] })).toBe('AES-256 OCB');
  expect(await formatFor({ hidden: ['Vera'] })).toBe('AES-256 OCB');
  expect(await formatFor({ recipients: ['Vera'], toSelf: true })).toBe('AES-256 CFB with MDC');
  expect(await formatFor({ recipients: ['Vera'], passphrase: true })).toBe('AES-256 CFB with MDC');
});

test('a key filed under a master neither receives nor signs for it', async () => {
  const home = await homeOf('Zoe');
  const carol = others.keyring.certificate(keys.Carol);
  await importBytes(home, serializeCertificate({ ...carol, subkeys: [] }));
  const stray = await secretOf(others, keys.bob);
  await importBytes(home, others.keyring.certificate(keys.bob).subkeys[0].packet.raw);
  await addLooseKey(home, { key: stray.key });
  const cli = new Cli({ home: home.keyring.home });
  for (const { fingerprint } of (await cli.tree()).orphans) await cli.ok(['move', fingerprint, keys.Carol]);
  await home.keyring.refresh();
  expect((await cli.tree(keys.Carol)).masters[0].subkeys.map(({ link }) => link)).toEqual(['filed', 'filed']);
  expect((await failureOf(encryptBytes(home, 'x', { recipients: ['Carol'] }))).message).toMatch(
    /no encryption subkey/,
  );
  expect((await decryptBytes(home, await signBytes(others, 'x'))).report.signatures[0].status).toBe(
    'unknown-signer',
  );
});

test("binding another's key as a subkey does not make its signatures one's own", async () => {
  const [home, mallory, victim] = [
    await homeOf('Zoe'),
    await secretOf(others, keys.Carol),
    await secretOf(others, keys.bob),
  ];
  const request = {
    type: SignatureType.subkeyBinding,
    created: IN_2020,
    subpackets: [octetSubpacket(Sub.keyFlags, 2)],
  };
  const binding = await signSubject(mallory, { primary: mallory.key, subkey: victim.key }, request);
  const claim = joinPackets([makePacket(Tag.publicSubkey, victim.key.body), binding]);
  await importBytes(
    home,
    Buffer.concat([serializeCertificate(others.keyring.certificate(keys.Carol)), claim]),
  );
  const verdict = async () => (await decryptBytes(home, await signBytes(others, 'x'))).report.signatures[0];
  expect((await verdict()).holds).toBe(false);
  await bring(keys.bob, home);
  expect(await verdict()).toMatchObject({ status: 'good', signer: { fingerprint: keys.bob } });
});

test('decrypting asks for no key while an unlocked one fits, and Cancel leads on to the passphrase', async () => {
  const home = await homeOf('Locked', {}, { answer: () => 'pass phrase 1' });
  const open = await newKey({ ...home, pinentry: alice.pinentry }, 'Open');
  const [forBoth, mixed] = [
    await encryptBytes(home, 'x', { recipients: ['Locked', open] }),
    await encryptBytes(home, 'x', { recipients: ['Locked'], passphrase: true }),
  ];
  const answer = ({ key }) => (key ? { outcome: 'cancel' as const } : 'pass phrase 1');
  const later = await testContext({ home: home.keyring.home, answer: answer as never });
  await decryptBytes(later, forBoth);
  expect(later.prompts).toEqual([]);
  await decryptBytes(later, mixed);
  expect(later.prompts.map(({ title }) => title)).toEqual(['Unlock a key', 'Decrypt']);
});
