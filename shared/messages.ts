/** What is told about an encrypted or signed message, in the window and on the command line alike. */
import { groupFingerprint } from './text';
import type { Trust } from './tree';

export type SignatureStatus =
  | 'good'
  | 'bad'
  | 'unknown-signer'
  | 'expired-key'
  | 'revoked-key'
  | 'expired-signature'
  /** The key is known, but it may not sign, or an algorithm is broken or unsupported. */
  | 'unverifiable';

export interface Signer {
  /** Of the master. */
  fingerprint: string;
  /** Its most valid user ID. */
  userId: string;
  validity: Trust;
  /** null is (oo). */
  nestLevel: number | null;
}

export interface SignatureVerdict {
  status: SignatureStatus;
  /** Whether it verifies, and its key was alive when it was made and is not revoked. */
  holds: boolean;
  /** The fingerprint or key ID of the key that it names, which may be a subkey. */
  issuer: string | null;
  signer: Signer | null;
  created: string;
  hash: string;
  /** Sentences on the status, and on what is weak or odd. */
  remarks: string[];
}

/** A key that a message is encrypted to. */
export interface Addressee {
  /** null for a hidden recipient. */
  keyId: string | null;
  /** Set where the key is in the keyring. */
  fingerprint: string | null;
  userId: string | null;
}

export interface MessageReport {
  encryption: { cipher: string; mode: string; recipients: Addressee[]; passphrase: boolean } | null;
  /** Empty for an unsigned message. */
  signatures: SignatureVerdict[];
  warnings: string[];
  /** Further messages in the same text. A warning tells of them. */
  unreadMessages: number;
}

export const STATUS_TITLES: Readonly<Record<SignatureStatus, string>> = {
  good: 'Good signature',
  bad: 'BAD signature',
  'unknown-signer': 'Unknown signer',
  'expired-key': 'Signed with an expired key',
  'revoked-key': 'Signed with a revoked key',
  'expired-signature': 'Expired signature',
  unverifiable: 'The signature cannot be checked',
};

export function isValid(validity: Trust): boolean {
  return validity === 'full' || validity === 'ultimate';
}

/** One line: the status, and the signer with validity and nest level. */
export function describeSignature({ status, signer, issuer }: SignatureVerdict): string {
  if (!signer) return `${STATUS_TITLES[status]}${issuer ? `: key ${groupFingerprint(issuer)}` : ''}`;
  const link = { good: ' from', bad: ' from', 'expired-signature': ' from' }[status as string] ?? ':';
  const standing = `validity: ${signer.validity}, nest level (${signer.nestLevel ?? 'oo'})`;
  return `${STATUS_TITLES[status]}${link} "${signer.userId}" [${standing}]`;
}

export function describeAddressee({ keyId, userId }: Addressee): string {
  if (keyId === null) return 'a hidden recipient';
  return userId === null ? `key ${keyId}, which is not in the keyring` : `key ${keyId} of ${userId}`;
}

/** One packet, as the inspector shows it. It never holds a secret. */
export interface PacketInfo {
  /** How many compressed or encrypted layers lie around it. */
  depth: number;
  /** Within its layer. */
  offset: number;
  tag: number;
  name: string;
  /** Of its body; null where it comes in parts or runs to the end. */
  length: number | null;
  fields: [label: string, value: string][];
}

export function describePacketSize({ tag, offset, length }: PacketInfo): string {
  return `tag ${tag}, offset ${offset}, ${length === null ? 'length not stated' : `${length} bytes`}`;
}

export function packetLines(packet: PacketInfo): string[] {
  const indent = '    '.repeat(packet.depth);
  return [
    `${indent}${packet.name} packet: ${describePacketSize(packet)}`,
    ...packet.fields.map(([label, value]) => `${indent}  ${label}: ${value}`),
  ];
}
