import { Hash } from '../pgp/algorithms';
import { upperHex } from '../pgp/bytes';
import { type Certificate, type Component, primaryKeyOf, userIdText } from '../pgp/certificate';
import { Tag } from '../pgp/packets';
import { materialIdOf, parsePublicKey, type PublicKey } from '../pgp/public-key';
import {
  endOfLifetime,
  isCertification,
  mayBeBy,
  readSignature,
  type Signature,
  signatureExpiry,
  SignatureType,
  type Subject,
} from '../pgp/signature';
import { sshFingerprintOf } from '../pgp/ssh-public-key';
import { findSubpacket, notationsIn, Sub, USAGE_TAG_NOTATION } from '../pgp/subpackets';
import { verifyKeySignature } from '../pgp/verify';
import { decodeUtf8OrLatin1 } from '../text/decode';
import type {
  Binding,
  CertificateFacts,
  KeyFacts,
  Preferences,
  Revocation,
  SubkeyFacts,
  UserFacts,
} from './facts';

/** The component's signatures by the primary key that verify. As in gpg, MD5 counts for nothing. */
export async function verifiedSelfSignatures(
  { signatures }: Component,
  subject: Subject,
): Promise<Signature[]> {
  const claimed = signatures
    .map(readSignature)
    .filter((signature) => signature !== null)
    .filter((signature) => mayBeBy(signature, subject.primary) && signature.hashId !== Hash.md5);
  const verdicts = await Promise.all(
    claimed.map((signature) => verifyKeySignature(signature, subject.primary, subject)),
  );
  return claimed.filter((_, index) => verdicts[index]);
}

export function toRevocation(signature: Signature): Revocation {
  const body = findSubpacket(signature.hashed, Sub.revocationReason);
  return {
    created: signature.created,
    reason: body?.[0] ?? 0,
    text: body ? decodeUtf8OrLatin1(body.subarray(1)) : '',
  };
}

function preferencesOf({ hashed }: Signature): Preferences | undefined {
  const list = (type: number): number[] => [...(findSubpacket(hashed, type) ?? [])];
  const preferences = {
    ciphers: list(Sub.preferredCiphers),
    hashes: list(Sub.preferredHashes),
    compression: list(Sub.preferredCompression),
    cipherSuites: list(Sub.preferredCipherSuites),
    features: list(Sub.features)[0] ?? 0,
  };
  const { ciphers, hashes, compression, features } = preferences;
  return ciphers.length + hashes.length + compression.length + features > 0 ? preferences : undefined;
}

function toBinding(signature: Signature, key: PublicKey): Binding {
  const flags = findSubpacket(signature.hashed, Sub.keyFlags);
  return {
    created: signature.created,
    hashId: signature.hashId,
    expires: signatureExpiry(signature) ?? undefined,
    keyExpires: endOfLifetime(signature, Sub.keyLifetime, key.created) ?? undefined,
    flags: flags && (flags[0] ?? 0),
    isPrimaryUserId: findSubpacket(signature.hashed, Sub.primaryUserId)?.[0] ? true : undefined,
    preferences: preferencesOf(signature),
    tag: notationsIn(signature.hashed)
      .find(({ name }) => name === USAGE_TAG_NOTATION)
      ?.value.toString(),
  };
}

function revocationsIn(signatures: Signature[], type: number): Revocation[] {
  return signatures.filter((signature) => signature.type === type).map(toRevocation);
}

export function describeKey(key: PublicKey): Omit<KeyFacts, 'bindings' | 'revocations'> {
  const { fingerprint, version, algorithmId, algorithm, bits, created } = key;
  const identities = { materialId: materialIdOf(key), sshFingerprint: sshFingerprintOf(key) };
  return { fingerprint, version, algorithmId, algorithm, bits, created, ...identities };
}

/** The back signatures embedded in a binding; they prove themselves, so either area may hold them. */
export function backSignaturesIn(binding: Signature): Signature[] {
  return [...binding.hashed, ...binding.unhashed]
    .filter(({ type }) => type === Sub.embeddedSignature)
    .flatMap(({ body }) => readSignature({ tag: Tag.signature, body }) ?? [])
    .filter(({ type, hashId }) => type === SignatureType.backSignature && hashId !== Hash.md5);
}

async function subkeyFacts(component: Component, position: number, primary: PublicKey): Promise<SubkeyFacts> {
  const subkey = parsePublicKey(component.packet);
  const signatures = await verifiedSelfSignatures(component, { primary, subkey });
  const bindings: Binding[] = [];
  for (const signature of signatures.filter(({ type }) => type === SignatureType.subkeyBinding)) {
    const checks = backSignaturesIn(signature).map((back) =>
      verifyKeySignature(back, subkey, { primary, subkey }),
    );
    const crossCertified = (await Promise.all(checks)).includes(true) || undefined;
    bindings.push({ ...toBinding(signature, subkey), crossCertified });
  }
  const revocations = revocationsIn(signatures, SignatureType.subkeyRevocation);
  return { ...describeKey(subkey), position, bindings, revocations };
}

async function userFacts(component: Component, position: number, primary: PublicKey): Promise<UserFacts> {
  const signatures = await verifiedSelfSignatures(component, { primary, user: component.packet });
  const isPhoto = component.packet.tag === Tag.userAttribute;
  return {
    position,
    text: isPhoto ? '' : userIdText(component.packet),
    isPhoto: isPhoto || undefined,
    bindings: signatures
      .filter(({ type }) => isCertification(type))
      .map((signature) => toBinding(signature, primary)),
    revocations: revocationsIn(signatures, SignatureType.certificationRevocation),
    certifications: [],
  };
}

async function examine(certificate: Certificate): Promise<CertificateFacts> {
  const primary = primaryKeyOf(certificate);
  const [signatures, users, subkeys] = await Promise.all([
    verifiedSelfSignatures(certificate.primary, { primary }),
    Promise.all(certificate.users.map((user, position) => userFacts(user, position, primary))),
    Promise.all(certificate.subkeys.map((subkey, position) => subkeyFacts(subkey, position, primary))),
  ]);
  const direct = signatures.filter(({ type }) => type === SignatureType.directKey);
  const revokers = direct
    .flatMap(({ hashed }) => hashed)
    .filter(({ type, body }) => type === Sub.revocationKey && (body[0] ?? 0) & 0x80)
    .map(({ body }) => upperHex(body.subarray(2)));
  return {
    ...describeKey(primary),
    bindings: direct.map((signature) => toBinding(signature, primary)),
    revocations: revocationsIn(signatures, SignatureType.keyRevocation),
    users: users.filter(({ bindings, revocations }) => bindings.length + revocations.length > 0),
    subkeys: subkeys.filter(({ bindings }) => bindings.length > 0),
    designatedRevokers: [...new Set(revokers)],
    awaitedIssuers: [],
  };
}

const examined = new WeakMap<Certificate, Promise<CertificateFacts>>();

/** What a certificate proves by itself, without other keys' signatures. */
export function selfFacts(certificate: Certificate): Promise<CertificateFacts> {
  let facts = examined.get(certificate);
  if (!facts) examined.set(certificate, (facts = examine(certificate)));
  return facts;
}
