import { upperHex } from '../base/bytes';
import { decodeUtf8OrLatin1 } from '../base/decode-text';
import { Hash } from '../crypto/algorithms';
import {
  type Certificate,
  type Component,
  componentsOf,
  primaryKeyOf,
  userIdText,
  withoutPackets,
} from '../pgp/certificate';
import { type Packet, Tag } from '../pgp/packets';
import { subjectOf } from '../pgp/placement';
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
import type {
  Binding,
  CertificateFacts,
  KeyFacts,
  Preferences,
  Revocation,
  SubkeyFacts,
  UserFacts,
} from './facts';
import { findStrays, listStrays, type Stray } from './strays';

/** As in gpg, MD5 counts for nothing. Other keys' certifications of a user ID go into `ordinary`. */
async function verifyOwn(
  { signatures }: Component,
  subject: Subject,
  ordinary?: Set<Packet>,
): Promise<Map<Packet, Signature>> {
  const claimed = signatures.flatMap((packet) => {
    const signature = readSignature(packet);
    if (!signature) return [];
    const isOwn = mayBeBy(signature, subject.primary);
    if (!isOwn && subject.user && isCertification(signature.type)) ordinary?.add(packet);
    return isOwn && signature.hashId !== Hash.md5 ? [[packet, signature] as const] : [];
  });
  const verdicts = await Promise.all(
    claimed.map(([, signature]) => verifyKeySignature(signature, subject.primary, subject)),
  );
  return new Map(claimed.filter((_, index) => verdicts[index]));
}

/** The component's signatures by the primary key that verify. */
export async function verifiedSelfSignatures(component: Component, subject: Subject): Promise<Signature[]> {
  return [...(await verifyOwn(component, subject)).values()];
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

async function subkeyFacts(
  component: Component,
  position: number,
  primary: PublicKey,
  signatures: Signature[],
): Promise<SubkeyFacts> {
  const subkey = parsePublicKey(component.packet);
  const bindings: Binding[] = [];
  for (const signature of signatures.filter(({ type }) => type === SignatureType.subkeyBinding)) {
    const backs = backSignaturesIn(signature);
    const verdicts = await Promise.all(
      backs.map((back) => verifyKeySignature(back, subkey, { primary, subkey })),
    );
    const ends = backs.filter((_, index) => verdicts[index]).map((back) => signatureExpiry(back) ?? Infinity);
    const lastEnd = Math.max(...ends);
    bindings.push({
      ...toBinding(signature, subkey),
      crossCertified: ends.length > 0 || undefined,
      backExpires: Number.isFinite(lastEnd) ? lastEnd : undefined,
    });
  }
  const revocations = revocationsIn(signatures, SignatureType.subkeyRevocation);
  return { ...describeKey(subkey), position, bindings, revocations };
}

function userFacts(
  component: Component,
  position: number,
  primary: PublicKey,
  signatures: Signature[],
): UserFacts {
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

export interface Examination {
  facts: CertificateFacts;
  strays: Stray[];
}

async function examine(certificate: Certificate): Promise<Examination> {
  const primary = primaryKeyOf(certificate);
  const ordinary = new Set<Packet>();
  const verified = await Promise.all(
    componentsOf(certificate).map((part) => verifyOwn(part, subjectOf(primary, part.packet), ordinary)),
  );
  const [signatures = [], ...ofParts] = verified.map((found) => [...found.values()]);
  const users = certificate.users.map((user, position) =>
    userFacts(user, position, primary, ofParts[position] ?? []),
  );
  const subkeys = await Promise.all(
    certificate.subkeys.map((subkey, position) =>
      subkeyFacts(subkey, position, primary, ofParts[users.length + position] ?? []),
    ),
  );
  const strays = findStrays(
    withoutPackets(certificate, ordinary),
    new Set(verified.flatMap((found) => [...found.keys()])),
  );
  const direct = signatures.filter(({ type }) => type === SignatureType.directKey);
  const revokers = direct
    .flatMap(({ hashed }) => hashed)
    .filter(({ type, body }) => type === Sub.revocationKey && (body[0] ?? 0) & 0x80)
    .map(({ body }) => upperHex(body.subarray(2)));
  const carriesFor = [...new Set(strays.flatMap(({ madeBy }) => madeBy ?? []))];
  const facts = {
    ...describeKey(primary),
    bindings: direct.map((signature) => toBinding(signature, primary)),
    revocations: revocationsIn(signatures, SignatureType.keyRevocation),
    users: users.filter(({ bindings, revocations }) => bindings.length + revocations.length > 0),
    subkeys: subkeys.filter(({ bindings }) => bindings.length > 0),
    designatedRevokers: [...new Set(revokers)],
    awaitedIssuers: [],
    strays: strays.length > 0 ? listStrays(strays) : undefined,
    hasVoidSignature: strays.some(({ isVoid }) => isVoid) || undefined,
    carriesFor: carriesFor.length > 0 ? carriesFor : undefined,
  };
  return { facts, strays };
}

const examined = new WeakMap<Certificate, Promise<Examination>>();

export function examineCertificate(certificate: Certificate): Promise<Examination> {
  let examination = examined.get(certificate);
  if (!examination) examined.set(certificate, (examination = examine(certificate)));
  return examination;
}

/** What a certificate proves by itself, without other keys' signatures. */
export async function selfFacts(certificate: Certificate): Promise<CertificateFacts> {
  return (await examineCertificate(certificate)).facts;
}
