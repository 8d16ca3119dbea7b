import { join } from 'node:path';
import { KeygroveError } from '../../../shared/errors';
import { visible } from '../../../shared/text';
import { askNewPassphrase } from '../agent/passphrases';
import type { Context } from '../context';
import { changeKeyring } from '../keyring/change';
import { trustDocument } from '../keyring/documents';
import { offerAsWorkingKey } from '../keyring/working-key';
import { KeyFlag } from '../pgp/algorithms';
import { armor } from '../pgp/armor';
import { bareCertificate, extendCertificate } from '../pgp/certificate';
import { checkAlgorithm, generateSecretKey } from '../pgp/generate-key';
import { makePacket, type Packet, Tag } from '../pgp/packets';
import { toPublicPacket } from '../pgp/public-key';
import { protectSecret, type UnlockedKey } from '../pgp/secret-key';
import { signSubject } from '../pgp/sign';
import { SignatureType } from '../pgp/signature';
import { octetSubpacket, Sub, type Subpacket } from '../pgp/subpackets';
import { revocationCertificatePath } from '../storage/layout';
import { creationTime, parseExpiry } from '../time';
import { bindSubkey, keyLifetime } from './bind-subkey';

export interface NewKey {
  userId: string;
  algorithm: string;
  /** "2y", a date, or "never". */
  expire: string;
  v6: boolean;
}

export function userIdPacket(text: string): Packet {
  const userId = text.trim();
  if (userId === '')
    throw new KeygroveError('invalid-argument', 'The user ID is empty.', 'Write it as "Name <address>".');
  if (visible(userId) !== userId) {
    throw new KeygroveError('invalid-argument', `The user ID "${visible(userId)}" holds control characters.`);
  }
  if (Buffer.byteLength(userId) > 2048)
    throw new KeygroveError('limit', 'A user ID can have 2048 bytes at most.');
  return makePacket(Tag.userId, Buffer.from(userId));
}

/** A version 4 key announces only what gpg 2.2 reads too, since its secret may be used there. */
function defaultPreferences(version: number): Subpacket[] {
  return [
    octetSubpacket(Sub.preferredCiphers, 9, 8, 7),
    octetSubpacket(Sub.preferredHashes, 10, 9, 8, 11),
    octetSubpacket(Sub.preferredCompression, 2, 1, 0),
    octetSubpacket(Sub.features, version === 6 ? 0x09 : 0x01),
    ...(version === 6 ? [octetSubpacket(Sub.preferredCipherSuites, 9, 3, 9, 2, 7, 3, 7, 2)] : []),
  ];
}

async function revocationCertificate(primary: UnlockedKey, userId: string): Promise<Buffer> {
  const revocation = await signSubject(
    primary,
    { primary: primary.key },
    {
      type: SignatureType.keyRevocation,
      created: primary.key.created,
      subpackets: [octetSubpacket(Sub.revocationReason, 0)],
    },
  );
  const explanation = [
    'This is a revocation certificate for the OpenPGP key',
    `    ${primary.key.fingerprint}\n    ${userId}`,
    'Importing it revokes that key, and publishing the revoked key cannot be undone.\nKeep a copy apart from the key, for the day the key is lost or stolen.',
  ];
  return Buffer.from([...explanation, armor('PUBLIC KEY BLOCK', revocation.raw)].join('\n\n'));
}

/** A signing master with an encryption subkey, trusted ultimately, with its revocation certificate. */
export async function generateKey(
  context: Context,
  request: NewKey,
): Promise<{ fingerprint: string; revocationCertificate: string }> {
  const { algorithm } = request;
  const version = request.v6 ? 6 : 4;
  const user = userIdPacket(request.userId);
  const created = creationTime(context);
  const expires = parseExpiry(request.expire, created);
  checkAlgorithm(algorithm, version);
  const passphrase = await askNewPassphrase(context, {
    title: 'Protect your new key',
    description: `Choose a passphrase for ${user.body.toString()}. It cannot be recovered if you forget it.`,
    allowEmpty: true,
  });

  context.progress({ label: 'Creating the key', done: 0, total: null, unit: 'items' });
  const [primary, subkey] = await Promise.all([
    generateSecretKey({ algorithm, purpose: 'sign', role: 'primary', version, created }),
    generateSecretKey({ algorithm, purpose: 'encrypt', role: 'subkey', version, created }),
  ]);
  const { fingerprint } = primary.key;
  const subpackets = [
    octetSubpacket(Sub.keyFlags, KeyFlag.certify | KeyFlag.sign),
    ...keyLifetime(primary.key, expires),
    ...defaultPreferences(version),
  ];
  const selfSignature = await signSubject(
    primary,
    { primary: primary.key, user },
    { type: SignatureType.positive, created, subpackets },
  );
  const direct =
    version === 6
      ? [
          await signSubject(
            primary,
            { primary: primary.key },
            { type: SignatureType.directKey, created, subpackets },
          ),
        ]
      : [];
  const certificate = extendCertificate(bareCertificate(toPublicPacket(primary.packet)), {
    direct,
    users: [{ packet: user, signatures: [selfSignature] }],
    subkeys: [await bindSubkey(primary, subkey.key, { usage: ['encrypt'], expires, created })],
  });
  const secrets = new Map<string, Packet>();
  for (const secret of [primary, subkey])
    secrets.set(secret.key.fingerprint, await protectSecret(secret, passphrase));
  const revocation = await revocationCertificate(primary, user.body.toString());

  await changeKeyring(context, (transaction) => {
    transaction.mergeCertificate(certificate);
    transaction.replaceSecrets(fingerprint, secrets);
    transaction.writeFile(revocationCertificatePath(fingerprint), revocation);
    transaction.edit(trustDocument, (trust) => void (trust.ownertrust[fingerprint] = 'ultimate'));
    offerAsWorkingKey(transaction, fingerprint);
  });
  return {
    fingerprint,
    revocationCertificate: join(context.keyring.home, revocationCertificatePath(fingerprint)),
  };
}
