/**
 * Puts each signature of a certificate with the part that it signs, wherever it stood. A signature carries
 * the first two bytes of its digest and cannot verify where those differ, so this needs no key arithmetic,
 * and a move never takes a signature from a place where it counted. Nothing is verified or dropped here.
 */
import { HASHES } from '../crypto/algorithms';
import { startDigest } from '../crypto/digest';
import { type Component, type Packet, Tag } from './packets';
import { parsePublicKey, type PublicKey } from './public-key';
import {
  isCertification,
  isRevocation,
  readSignature,
  type Signature,
  signatureTrailer,
  SignatureType,
  type Subject,
  subjectBytes,
} from './signature';

/** The most that is hashed for one certificate, which may have many parts and many stray signatures. */
const HASHED_BYTES = 256 * 1024 * 1024;
const LEAST_COST = 1024;

/** Whether signatures of this type are made on such a part. */
export function suitsPart(type: number, { tag }: Packet): boolean {
  if (tag === Tag.userId || tag === Tag.userAttribute)
    return isCertification(type) || type === SignatureType.certificationRevocation;
  const types: number[] =
    tag === Tag.publicSubkey
      ? [SignatureType.subkeyBinding, SignatureType.backSignature, SignatureType.subkeyRevocation]
      : [SignatureType.directKey, SignatureType.keyRevocation, SignatureType.certificationRevocation];
  return types.includes(type);
}

export function subjectOf(primary: PublicKey, part: Packet): Subject {
  if (part.tag === Tag.publicSubkey) return { primary, subkey: parsePublicKey(part) };
  return part.tag === Tag.publicKey ? { primary } : { primary, user: part };
}

function digestFits(signature: Signature, signed: readonly Buffer[]): boolean {
  if (!HASHES[signature.hashId]) return false;
  const hash = startDigest(signature.hashId);
  hash.update(Buffer.concat([signature.salt, ...signed, signatureTrailer(signature)]));
  const digest = hash.digest();
  return digest[0] === signature.digestPrefix[0] && digest[1] === signature.digestPrefix[1];
}

/** False where the signature is certainly not about this part. */
export function mayBeAbout(signature: Signature, primary: PublicKey, part: Packet): boolean {
  return (
    suitsPart(signature.type, part) &&
    digestFits(signature, subjectBytes(subjectOf(primary, part), signature.version))
  );
}

interface Standing {
  packet: Packet;
  signature: Signature;
  part: Component;
}

/** Revocations first, so that no flood of other signatures uses up the budget before their turn. */
function signaturesIn(parts: readonly Component[]): Standing[] {
  const [revocations, others] = [[] as Standing[], [] as Standing[]];
  for (const part of parts) {
    for (const packet of part.signatures) {
      const signature = readSignature(packet);
      if (signature) (isRevocation(signature.type) ? revocations : others).push({ packet, signature, part });
    }
  }
  return revocations.concat(others);
}

/** `parts` starts with the primary key. They come back in their order; the same array where nothing moved. */
export function placeSignatures(primary: PublicKey, parts: Component[]): Component[] {
  let budget = HASHED_BYTES;
  const fits = (signature: Signature, { packet }: Component): boolean => {
    budget -= LEAST_COST + primary.body.length + packet.body.length + signature.hashedPart.length;
    return budget > 0 && mayBeAbout(signature, primary, packet);
  };
  const suitable = new Map<number, Component[]>();
  const [leaving, arriving] = [new Set<Packet>(), new Map<Component, Packet[]>()];
  for (const { packet, signature, part } of signaturesIn(parts)) {
    const { type } = signature;
    const candidates = suitable.get(type) ?? parts.filter((each) => suitsPart(type, each.packet));
    suitable.set(type, candidates);
    if (budget <= 0 || (candidates.length === 1 && candidates[0] === part)) continue;
    // Two bytes can agree by chance or by design, so a revocation is tried everywhere.
    const stays = suitsPart(type, part.packet) && fits(signature, part);
    if (stays && !isRevocation(type)) continue;
    const places = candidates.filter((each) => each !== part && fits(signature, each));
    if (!stays && places.length > 0) leaving.add(packet);
    for (const place of places) arriving.set(place, [...(arriving.get(place) ?? []), packet]);
  }
  if (arriving.size === 0) return parts;
  return parts.map((part) => ({
    packet: part.packet,
    signatures: [...part.signatures.filter((packet) => !leaving.has(packet)), ...(arriving.get(part) ?? [])],
  }));
}
