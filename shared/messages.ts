/** What is told about an encrypted or signed message, in the window and on the command line alike. */
import { groupFingerprint } from './text';
import type { Trust } from './tree';

export type SignatureStatus =
  | 'good'
  | 'bad'
  /** It verifies only for a repaired text, so the input is not what was signed. Decrypting gives that text. */
  | 'repaired'
  /** It verifies for one part of a mail that has others. The report's `coverage` names them. */
  | 'partly-signed'
  /** It verifies, but names whom it was encrypted to, and none of them decrypted it: it was passed on. */
  | 'other-recipient'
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
  /** Whether it verifies for the input as it is, and its key was alive when it was made and is not revoked. */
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

/** The parts of a mail, each as a phrase: `part 2 (application/pdf, "invoice.pdf")`. Foreign text. */
export interface Coverage {
  /** The part that is signed or encrypted. */
  covered: string;
  /** What stands outside it. Empty where that part is the mail's whole body. */
  uncovered: string[];
}

export interface MessageReport {
  encryption: {
    cipher: string;
    mode: string;
    recipients: Addressee[];
    passphrase: boolean;
    /** False where any encrypted layer lacks integrity protection. A warning tells of it. */
    integrityProtected: boolean;
  } | null;
  /** Empty for an unsigned message. */
  signatures: SignatureVerdict[];
  /** Signatures of unknown versions, which are not among `signatures`. A warning tells of them. */
  skippedSignatures: number;
  warnings: string[];
  /** Further messages in the same text. A warning tells of them. */
  unreadMessages: number;
  /** null unless the input is a mail. No warning repeats it. */
  coverage: Coverage | null;
}

export type Outcome = 'good' | 'doubt' | 'bad';

/**
 * The one answer to "did it succeed?", for the command line (exit code 0, 2 and 1), the queue, the Notepad
 * and the tray. Unsigned data is good to decrypt, and in doubt to verify. A signer's validity is told apart.
 */
export function outcomeOf(
  { encryption, signatures, skippedSignatures, unreadMessages }: MessageReport,
  purpose: 'decrypt' | 'verify',
): Outcome {
  if (signatures.some(({ status }) => status === 'bad')) return 'bad';
  const isInDoubt =
    signatures.some(({ holds }) => !holds) ||
    (signatures.length === 0 && (purpose === 'verify' || skippedSignatures > 0)) ||
    unreadMessages > 0 ||
    encryption?.integrityProtected === false;
  return isInDoubt ? 'doubt' : 'good';
}

/** Sentences on what is covered and what is not; none where nothing stands outside. */
export function describeCoverage({ coverage, encryption, signatures }: MessageReport): string[] {
  if (!coverage?.uncovered.length) return [];
  if (!encryption && signatures.length === 0) return [`Only this was read: ${coverage.covered}.`];
  const verb = signatures.length > 0 ? 'signed' : 'encrypted';
  return [`Only this is ${verb}: ${coverage.covered}.`, `Not ${verb}: ${coverage.uncovered.join('; ')}.`];
}

export const STATUS_TITLES: Readonly<Record<SignatureStatus, string>> = {
  good: 'Good signature',
  bad: 'BAD signature',
  repaired: 'Not as it was signed',
  'partly-signed': 'Only partly signed',
  'other-recipient': 'Signed for another recipient',
  'unknown-signer': 'Unknown signer',
  'expired-key': 'Signed with an expired key',
  'revoked-key': 'Signed with a revoked key',
  'expired-signature': 'Expired signature',
  unverifiable: 'The signature cannot be checked',
};

const SIGNER_LINKS: Readonly<Partial<Record<SignatureStatus, string>>> = {
  good: ' from',
  bad: ' from',
  'expired-signature': ' from',
  repaired: '. The signer is',
  'partly-signed': ' by',
  'other-recipient': ' by',
};

export function isValid(validity: Trust): boolean {
  return validity === 'full' || validity === 'ultimate';
}

/** One line: the status, and the signer with validity and nest level. */
export function describeSignature({ status, signer, issuer }: SignatureVerdict): string {
  if (!signer) return `${STATUS_TITLES[status]}${issuer ? `: key ${groupFingerprint(issuer)}` : ''}`;
  const link = SIGNER_LINKS[status] ?? ':';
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
