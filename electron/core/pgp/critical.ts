/**
 * A signature is void where it marks a subpacket as critical that is not enforced for its kind
 * (RFC 9580, 5.2.3.7). docs/certificates.md says how each one listed here is enforced.
 */
import { isCertification, isRevocation, type Signature, SignatureType } from './signature';
import { notationsIn, Sub, type Subpacket, USAGE_TAG_NOTATION } from './subpackets';

const ON_ALL = [Sub.created, Sub.signatureLifetime, Sub.issuerKeyId, Sub.issuerFingerprint];
const ON_DATA = [...ON_ALL, Sub.intendedRecipient, Sub.policyUri];
/** A policy URI asks nothing of whoever reads a key, and keys in daily use mark it as critical. */
const ON_KEYS = [...ON_ALL, Sub.exportable, Sub.policyUri];
/** OpenPGP.js puts critical key flags on every certification. Only the owner's flags grant a use. */
const ON_CERTIFICATIONS = [...ON_KEYS, Sub.keyFlags, Sub.revocable, Sub.trust, Sub.regularExpression];
/** Wishes, which by their definition bind no one. */
const PREFERENCES = [
  Sub.preferredCiphers,
  Sub.preferredHashes,
  Sub.preferredCompression,
  Sub.preferredAeadModes,
  Sub.preferredCipherSuites,
  Sub.features,
  Sub.keyserverPreferences,
  Sub.preferredKeyserver,
];
const ON_OWN_KEYS = [...ON_KEYS, ...PREFERENCES, Sub.keyLifetime, Sub.keyFlags];

function enforcedOn(type: number, isSelfSignature: boolean): readonly number[] {
  if (type === SignatureType.binary || type === SignatureType.text) return ON_DATA;
  // To void a revocation would grant more than any of these could restrict.
  if (isRevocation(type)) return Object.values(Sub);
  if (type === SignatureType.subkeyBinding) return [...ON_OWN_KEYS, Sub.embeddedSignature];
  if (!isCertification(type) && type !== SignatureType.directKey) return ON_KEYS;
  if (!isSelfSignature) return ON_CERTIFICATIONS;
  const ofItsKind = type === SignatureType.directKey ? [Sub.revocationKey] : [];
  return [...ON_OWN_KEYS, Sub.primaryUserId, Sub.revocable, ...ofItsKind];
}

/** The first subpacket that voids the signature, if any. */
export function unenforcedCritical(
  { type, hashed }: Signature,
  isSelfSignature = false,
): Subpacket | undefined {
  return hashed.find((subpacket) => {
    if (!subpacket.critical) return false;
    if (subpacket.type !== Sub.notation) return !enforcedOn(type, isSelfSignature).includes(subpacket.type);
    return type !== SignatureType.subkeyBinding || notationsIn([subpacket])[0]?.name !== USAGE_TAG_NOTATION;
  });
}
