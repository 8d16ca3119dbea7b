/**
 * What the signatures in a certificate prove. Every signature here has been verified, and nothing
 * here depends on the time, so the index can keep it. Absent fields keep that index small.
 */

export interface KeyFacts {
  fingerprint: string;
  version: number;
  algorithmId: number;
  algorithm: string;
  bits: number;
  created: number;
  /** See `materialIdOf`. */
  materialId: string;
  sshFingerprint: string | null;
  bindings: Binding[];
  revocations: Revocation[];
}

export interface Preferences {
  ciphers: number[];
  hashes: number[];
  compression: number[];
  /** Pairs of cipher and AEAD mode, flattened. */
  cipherSuites: number[];
  features: number;
}

/** A self-signature on a key, a user ID or a subkey. */
export interface Binding {
  created: number;
  hashId: number;
  /** When the signature itself ends. */
  expires?: number;
  keyExpires?: number;
  flags?: number;
  isPrimaryUserId?: true;
  preferences?: Preferences;
  tag?: string;
  /** The subkey's back signature verifies too. */
  crossCertified?: true;
  /** When that back signature ends. */
  backExpires?: number;
}

export interface Revocation {
  created: number;
  /** RFC 9580, 5.2.3.31. */
  reason: number;
  text: string;
  /** Set where another key made it. It counts only if that key is a designated revoker. */
  issuer?: string;
}

/** Another key's certification of a user ID, or its revocation of one. */
export interface CertificationFacts {
  issuer: string;
  type: number;
  created: number;
  hashId: number;
  expires?: number;
  local?: true;
  irrevocable?: true;
  /** A trust signature (RFC 9580, 5.2.3.21). */
  trust?: { depth: number; amount: number; scope?: string };
}

export interface UserFacts {
  /** Its place among the certificate's `users`. */
  position: number;
  text: string;
  isPhoto?: true;
  bindings: Binding[];
  revocations: Revocation[];
  certifications: CertificationFacts[];
}

export interface SubkeyFacts extends KeyFacts {
  /** Its place among the certificate's `subkeys`. */
  position: number;
}

export interface CertificateFacts extends KeyFacts {
  /** Only those with a self-signature that verifies. */
  users: UserFacts[];
  subkeys: SubkeyFacts[];
  designatedRevokers: string[];
  /** Key IDs of issuers that are not in the keyring. The arrival of one has its signatures verified. */
  awaitedIssuers: string[];
  /** A sentence on each of its own signatures, and each revocation, that counts nowhere. */
  strays?: string[];
  /** One of those is void by the rules, and not by damage. */
  hasVoidSignature?: true;
  /** Key IDs of other keys whose revocations lie in this certificate. */
  carriesFor?: string[];
}

/** A certificate with no self-signature that verifies proves nothing, and is not imported. */
export function isSelfSigned(facts: CertificateFacts): boolean {
  return facts.bindings.length > 0 || facts.users.some((user) => !user.isPhoto);
}
