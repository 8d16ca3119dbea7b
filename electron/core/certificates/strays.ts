/** Signatures that stand in a certificate as its owner's word, or as a revocation, and count for nothing. */
import { toFailure } from '../../../shared/errors';
import { toIsoDate } from '../base/time';
import { Hash, HASHES } from '../crypto/algorithms';
import { type Certificate, componentsOf, primaryKeyOf } from '../pgp/certificate';
import { unenforcedCritical } from '../pgp/critical';
import { type Packet, Tag } from '../pgp/packets';
import { mayBeAbout, subjectOf, suitsPart } from '../pgp/placement';
import type { PublicKey } from '../pgp/public-key';
import {
  isCertification,
  isRevocation,
  mayBeBy,
  parseSignature,
  type Signature,
  SignatureType,
} from '../pgp/signature';
import { predatesItsKeys } from '../pgp/verify';

export interface Stray {
  packet: Packet;
  /** It was meant to end something, which therefore is still in force. */
  revokes: boolean;
  /** The key ID of the other key whose revocation it is. */
  madeBy?: string;
  /** The rules void it, and nothing says that it is damaged. */
  isVoid?: boolean;
  /** One sentence: what it is, and why it does not count. */
  text: string;
}

const MOST_LISTED = 10;
const NOWHERE = 'verifies for no part of the key';

const NOUNS: Record<number, string> = {
  [SignatureType.keyRevocation]: 'A revocation',
  [SignatureType.subkeyRevocation]: 'A subkey revocation',
  [SignatureType.certificationRevocation]: 'A user ID revocation',
  [SignatureType.subkeyBinding]: 'A subkey binding',
  [SignatureType.directKey]: 'A self-signature',
};

export function describeKeySignature({ type, created }: Signature): string {
  const noun = NOUNS[type] ?? (isCertification(type) ? 'A self-signature' : 'A signature');
  return `${noun} dated ${toIsoDate(created)}`;
}

function whyVoid(signature: Signature, primary: PublicKey, part: Packet): string {
  const { hashId } = signature;
  if (hashId === Hash.md5) return 'uses MD5, which is broken';
  if (!HASHES[hashId]) return `uses hash number ${hashId}, which is not supported`;
  if (!mayBeAbout(signature, primary, part)) return NOWHERE;
  if (predatesItsKeys(signature, primary, subjectOf(primary, part))) return 'is older than its key';
  const critical = unenforcedCritical(signature, true);
  return critical ? `has a critical subpacket (type ${critical.type}) that is not enforced` : NOWHERE;
}

/** Another key's revocation or binding that is about no part of this one, or any signature that suits none. */
export function isForeignStray(signature: Signature, primary: PublicKey, part: Packet): boolean {
  const isWeighty = isRevocation(signature.type) || signature.type === SignatureType.subkeyBinding;
  if (mayBeBy(signature, primary)) return false;
  return isWeighty ? !mayBeAbout(signature, primary, part) : !suitsPart(signature.type, part);
}

function strayOf(packet: Packet, part: Packet, primary: PublicKey, isVerified: boolean): Stray | null {
  let signature: Signature;
  try {
    signature = parseSignature(packet.body);
  } catch (error) {
    const { code, message } = toFailure(error);
    const revokes = code !== 'unsupported' && isRevocation(packet.body[1] ?? 0);
    return { packet, revokes, text: `A ${revokes ? 'revocation' : 'signature'} cannot be read. ${message}` };
  }
  const { type, issuerKeyId } = signature;
  const subject = describeKeySignature(signature);
  if (!mayBeBy(signature, primary)) {
    if (!isForeignStray(signature, primary, part)) return null;
    // Others revoke their own certifications, often of user IDs that this copy no longer has.
    const revokes = isRevocation(type) && type !== SignatureType.certificationRevocation;
    const madeBy = isRevocation(type) ? (issuerKeyId ?? undefined) : undefined;
    return {
      packet,
      revokes,
      madeBy,
      text: `${isCertification(type) ? subject.replace('A self-', 'A ') : subject}, by key ${issuerKeyId}, is about no part of this key.`,
    };
  }
  if (!isVerified || !suitsPart(type, part)) {
    const cause = whyVoid(signature, primary, part);
    return { packet, revokes: isRevocation(type), isVoid: cause !== NOWHERE, text: `${subject} ${cause}.` };
  }
  if (type !== SignatureType.certificationRevocation || part.tag !== Tag.publicKey) return null;
  const text = `The revocation of a direct-key signature, dated ${toIsoDate(signature.created)}, is not applied.`;
  return { packet, revokes: false, text };
}

/** `verified` holds the certificate's own signatures that verify where they stand. Revocations come first. */
export function findStrays(certificate: Certificate, verified: ReadonlySet<Packet>): Stray[] {
  const primary = primaryKeyOf(certificate);
  return componentsOf(certificate)
    .flatMap(({ packet: part, signatures }) =>
      signatures.flatMap((packet) =>
        packet.tag === Tag.signature ? (strayOf(packet, part, primary, verified.has(packet)) ?? []) : [],
      ),
    )
    .sort((first, second) => Number(second.revokes) - Number(first.revokes));
}

/** Their sentences, cut short where a key is flooded with them. */
export function listStrays(strays: readonly Stray[]): string[] {
  const more = strays.length - MOST_LISTED;
  const listed = strays.slice(0, MOST_LISTED).map(({ text }) => text);
  return more > 0 ? [...listed, `${more} more signatures do not count.`] : listed;
}
