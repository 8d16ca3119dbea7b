// The key files that the demo imports. Everybody in them is made up.
import { generateKeyPairSync } from 'node:crypto';
import { bindSubkey } from '../../electron/core/keys/bind-subkey';
import { extendCertificate, serializeCertificate } from '../../electron/core/pgp/certificate';
import { makePacket, type Packet, Tag } from '../../electron/core/pgp/packets';
import { offlineStub } from '../../electron/core/pgp/secret-key';
import { signSubject } from '../../electron/core/pgp/sign';
import { SignatureType } from '../../electron/core/pgp/signature';
import type { Usage } from '../../shared/tree';
import { generateUsableKey } from '../../test/support/usable-key';
import { DAY, keyringOf, START, TestKey } from '../../test/support/web';

const now = Math.floor(Date.now() / 1000);

export function userId(name: string): string {
  return `${name} <${name.split(' ')[0].toLowerCase()}@example.org>`;
}

async function makeSubkey(owner: TestKey, usage: Usage, { tag = '', expires = null } = {}) {
  const { version } = owner.secret.key;
  const purpose = usage === 'encrypt' ? 'encrypt' : 'sign';
  const algorithm = purpose === 'encrypt' ? 'cv25519' : 'ed25519';
  const secret = await generateUsableKey({ algorithm, purpose, role: 'subkey', version, created: START });
  const backSigner = purpose === 'sign' ? secret : undefined;
  const request = { usage: [usage], expires, created: START, tag, backSigner };
  const bound = await bindSubkey(owner.secret, secret.key, request);
  const sign = (signer: TestKey['secret'], type: number) =>
    signSubject(signer, { primary: owner.secret.key, subkey: secret.key }, { type, created: START + DAY });
  const attach = (...more: Packet[]) => {
    const subkeys = [{ ...bound, signatures: [...bound.signatures, ...more] }];
    owner.certificate = extendCertificate(owner.certificate, { subkeys });
  };
  return { secret, bound, sign, attach };
}

async function person(names: string | string[], options = {}): Promise<TestKey> {
  const key = await TestKey.make(
    [names].flat().map((name) => (name.includes('<') ? name : userId(name))),
    options,
  );
  (await makeSubkey(key, 'encrypt')).attach();
  return key;
}

/** An own key whose primary secret is a stub: kept offline, or on a card. */
async function ownKeyElsewhere(name: string, place: 'offline' | 'card'): Promise<Buffer> {
  const key = await TestKey.make(name);
  const { secret, bound } = await makeSubkey(key, 'encrypt');
  const stub = offlineStub(key.secret.key).body;
  const onCard = Buffer.concat([stub.subarray(0, -1), Buffer.of(2, 16), Buffer.alloc(16, 1)]);
  const primary = {
    ...key.certificate.primary,
    packet: makePacket(Tag.secretKey, place === 'card' ? onCard : stub),
  };
  return serializeCertificate({
    ...key.certificate,
    primary,
    subkeys: [{ ...bound, packet: secret.packet }],
  });
}

function pem({ privateKey }): string {
  return privateKey.export({ type: 'pkcs8', format: 'pem' });
}

/** File names and their contents. */
export async function demoFiles(): Promise<Record<string, Buffer | string>> {
  const bruno = await person(['Bruno Okafor', 'Bruno Okafor <b.okafor@work.example.org>']);
  await bruno.withdraw(bruno, { user: 1 });
  (await makeSubkey(bruno, 'auth', { tag: 'ssh-client' })).attach();
  const retired = await makeSubkey(bruno, 'sign');
  retired.attach(await retired.sign(bruno.secret, SignatureType.subkeyRevocation));

  // Each certifies the next, so the levels run from (0) to (5), and then to (∞).
  const further = [
    'Chiara Benedetti',
    'Daniel Park',
    'Elif Yılmaz',
    'Farid Haddad',
    'Greta Müller',
    'Hiro Tanaka',
  ];
  const chain = [bruno, ...(await Promise.all(further.map((name) => person(name))))];
  for (const [index, key] of chain.slice(1).entries()) await chain[index].certify(key);
  (await makeSubkey(chain[1], 'sign', { expires: START + 365 * DAY })).attach();

  const expired = await person('Ingrid Solberg', { lifetime: 730 * DAY });
  const expiring = await person('Jonas Weber', { lifetime: now - START + 12 * DAY });
  const revoked = await person('Kavya Rao');
  await revoked.revoke({ reason: 2 });
  for (const key of [expired, expiring, revoked]) await bruno.certify(key);
  const others = [
    await person('Leo Martin', { algorithm: 'rsa2048' }),
    await person('Mina Sato', { version: 6 }),
    await person('Noor Aziz', { algorithm: 'nistp256' }),
  ];

  const claimant = await makeSubkey(chain[2], 'sign');
  const backSignature = await claimant.sign(claimant.secret, SignatureType.backSignature);
  const claim = { packet: claimant.bound.packet, signatures: [backSignature] };

  return {
    'friends.gpg': keyringOf([...chain, expired, expiring, revoked, ...others]),
    'claim.gpg': serializeCertificate({ ...chain[2].certificate, subkeys: [claim] }),
    'offline.gpg': await ownKeyElsewhere('Alice Lindqvist <alice@work.example.org>', 'offline'),
    'card.gpg': await ownKeyElsewhere('Alice Lindqvist <alice@club.example.org>', 'card'),
    'laptop.pem': pem(generateKeyPairSync('ed25519')),
    'server.pem': pem(generateKeyPairSync('ed25519')),
    'gateway.pem': pem(generateKeyPairSync('ec', { namedCurve: 'P-256' })),
    'desktop.pem': pem(generateKeyPairSync('ed25519')),
    'onion.pem': pem(generateKeyPairSync('rsa', { modulusLength: 1024 })),
  };
}
