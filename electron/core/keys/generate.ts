import { join } from 'node:path';
import { KeygroveError } from '../../../shared/errors';
import type { Usage } from '../../../shared/tree';
import { creationTime, parseExpiry } from '../base/time';
import { KeyFlag } from '../crypto/algorithms';
import { changeKeyring } from '../keyring/change';
import { offerAsWorkingKey } from '../keyring/working-key';
import { bareCertificate, type Certificate, extendCertificate } from '../pgp/certificate';
import { checkAlgorithm, generateSecretKey } from '../pgp/generate-key';
import { makePacket, type Packet, Tag } from '../pgp/packets';
import { protectSecret } from '../pgp/secret-key';
import { signSubject } from '../pgp/sign';
import { SignatureType } from '../pgp/signature';
import { octetSubpacket, Sub, type Subpacket } from '../pgp/subpackets';
import type { Context } from '../secrets/context';
import { askNewPassphrase } from '../secrets/passphrases';
import type { PrivateKey } from '../secrets/private-key';
import { softwareKey } from '../secrets/software-key';
import { revocationCertificatePath } from '../storage/layout';
import { trustDocument } from '../trust/database';
import { flagsOf, keyLifetime } from './bind-subkey';
import { defaultPreferences } from './preferences';
import { type Change, unchanged } from './reissue';
import { revocationFile, signKeyRevocation } from './revoke';
import { appointing, type Revoker } from './revokers';
import { checkSubkeyKind, type KeyKind, makeSubkey } from './subkeys';
import { userIdPacket } from './user-ids';

export interface NewKey {
  userId: string;
  algorithm: string;
  /** "2y", a date, or "never". */
  expire: string;
  v6: boolean;
  /** What the master does besides certifying; it signs unless given. */
  usage?: Usage[];
  /** One subkey for each; one that encrypts unless given. */
  subkeys?: Usage[];
}

/** Everything about a key to be made. */
export interface Blueprint {
  userId: string;
  version: number;
  created: number;
  expires: number | null;
  master: KeyKind;
  subkeys: KeyKind[];
  /** Applied to the default preferences. */
  preferences?: Change;
  revokers?: Revoker[];
  /** Asked for unless given. */
  passphrase?: string;
}

export interface MadeKey {
  fingerprint: string;
  /** The path of the saved file. */
  revocationCertificate: string;
}

export function checkBlueprint({ userId, version, master, subkeys }: Blueprint): void {
  userIdPacket(userId);
  checkAlgorithm(master.algorithm, version);
  if (master.usage.includes('encrypt') && !/^rsa/i.test(master.algorithm))
    throw new KeygroveError(
      'invalid-argument',
      `A ${master.algorithm} master cannot encrypt; a subkey does that.`,
    );
  for (const subkey of subkeys) checkSubkeyKind(subkey, version);
}

async function selfSigned(master: PrivateKey, blueprint: Blueprint): Promise<Certificate> {
  const { version, created, expires, preferences = unchanged, revokers = [] } = blueprint;
  const [primary, user] = [master.key, userIdPacket(blueprint.userId)];
  const properties = [
    octetSubpacket(Sub.keyFlags, KeyFlag.certify | flagsOf(blueprint.master.usage)),
    ...keyLifetime(primary, expires),
    ...preferences(defaultPreferences(version)),
  ];
  const signDirectly = (subpackets: Subpacket[]): Promise<Packet> =>
    signSubject(master, { primary }, { type: SignatureType.directKey, created, subpackets });
  const statements = [...(version === 6 ? [properties] : []), ...revokers.map((one) => appointing(one)([]))];
  const selfSignature = await signSubject(
    master,
    { primary, user },
    { type: SignatureType.positive, created, subpackets: properties },
  );
  return extendCertificate(bareCertificate(makePacket(Tag.publicKey, primary.body)), {
    direct: await Promise.all(statements.map(signDirectly)),
    users: [{ packet: user, signatures: [selfSignature] }],
  });
}

/** Makes a key, trusted ultimately, and saves a revocation certificate for it. */
export async function createKey(context: Context, blueprint: Blueprint): Promise<MadeKey> {
  const { version, created, expires } = blueprint;
  const userId = blueprint.userId.trim();
  checkBlueprint(blueprint);
  const passphrase =
    blueprint.passphrase ??
    (await askNewPassphrase(context, {
      title: 'Protect your new key',
      description: `Choose a passphrase for ${userId}. It cannot be recovered if you forget it.`,
      allowEmpty: true,
    }));

  context.progress({ label: 'Creating the key', done: 0, total: null, unit: 'items' });
  const { algorithm } = blueprint.master;
  const primary = await generateSecretKey({ algorithm, purpose: 'sign', role: 'primary', version, created });
  const master = softwareKey(primary);
  const { fingerprint } = master.key;
  const subkeys = await Promise.all(
    blueprint.subkeys.map((kind) => makeSubkey(master, { ...kind, created, expires })),
  );
  const certificate = extendCertificate(await selfSigned(master, blueprint), {
    subkeys: subkeys.map(({ component }) => component),
  });
  const secrets = new Map<string, Packet>();
  for (const secret of [primary, ...subkeys.map((subkey) => subkey.secret)])
    secrets.set(secret.key.fingerprint, await protectSecret(secret, passphrase));
  const revocation = await signKeyRevocation(master, { primary: master.key }, created, {});
  context.signal.throwIfAborted();

  const path = revocationCertificatePath(fingerprint);
  await changeKeyring(context, (transaction) => {
    transaction.mergeCertificate(certificate);
    transaction.replaceSecrets(fingerprint, secrets);
    transaction.writeFile(path, revocationFile(fingerprint, userId, revocation.raw));
    transaction.edit(trustDocument, (trust) => void (trust.ownertrust[fingerprint] = 'ultimate'));
    offerAsWorkingKey(transaction, fingerprint);
  });
  return { fingerprint, revocationCertificate: join(context.keyring.home, path) };
}

/** A master and subkeys of one algorithm: by default a master that signs, and a subkey that encrypts. */
export async function generateKey(context: Context, request: NewKey): Promise<MadeKey> {
  const { userId, algorithm, usage = ['sign'], subkeys = ['encrypt'] } = request;
  const created = creationTime(context);
  return createKey(context, {
    userId,
    version: request.v6 ? 6 : 4,
    created,
    expires: parseExpiry(request.expire, created),
    master: { algorithm, usage },
    subkeys: subkeys.map((one) => ({ algorithm, usage: [one] })),
  });
}
