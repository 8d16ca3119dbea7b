import { decodeUtf8OrLatin1 } from '../base/decode-text';
import { type Component, joinPackets, type Packet } from './packets';
import { placeSignatures } from './placement';
import { parsePublicKey, type PublicKey } from './public-key';
import { offlineStub } from './secret-key';
import { mayBeBy, readSignature, type Signature } from './signature';

export type { Component };

/** A public key's packets, unverified and with their original bytes. Never changed in place. */
export interface Certificate {
  fingerprint: string;
  primary: Component;
  /** User IDs and photos. */
  users: Component[];
  subkeys: Component[];
}

/** The secret key packets of one certificate, by the fingerprint of each key. */
export type Secrets = ReadonlyMap<string, Packet>;

export function bareCertificate(primary: Packet): Certificate {
  return {
    fingerprint: parsePublicKey(primary).fingerprint,
    primary: { packet: primary, signatures: [] },
    users: [],
    subkeys: [],
  };
}

export function primaryKeyOf(certificate: Certificate): PublicKey {
  return parsePublicKey(certificate.primary.packet);
}

export function userIdText(packet: Packet): string {
  return decodeUtf8OrLatin1(packet.body);
}

export function componentsOf({ primary, users, subkeys }: Certificate): Component[] {
  return [primary, ...users, ...subkeys];
}

export function countSignatures(certificate: Certificate): number {
  return componentsOf(certificate).reduce((sum, { signatures }) => sum + signatures.length, 0);
}

export function packetsOf(certificate: Certificate): Packet[] {
  return componentsOf(certificate).flatMap(({ packet, signatures }) => [packet, ...signatures]);
}

export function serializeCertificate(certificate: Certificate): Buffer {
  return joinPackets(packetsOf(certificate));
}

/** A transferable secret key. Every secret is written, even one whose subkey the certificate lacks. */
export function serializeSecretKey(certificate: Certificate, secrets: Secrets): Buffer {
  const unwritten = new Map(secrets);
  const take = (fingerprint: string): Packet | undefined => {
    unwritten.delete(fingerprint);
    return secrets.get(fingerprint);
  };
  const primary = take(certificate.fingerprint) ?? offlineStub(primaryKeyOf(certificate));
  const subkeys = certificate.subkeys.map(({ packet, signatures }) => {
    const { fingerprint } = parsePublicKey(packet);
    return { packet: (unwritten.has(fingerprint) && take(fingerprint)) || packet, signatures };
  });
  const packets = packetsOf({
    ...certificate,
    primary: { ...certificate.primary, packet: primary },
    subkeys,
  });
  return joinPackets([...packets, ...unwritten.values()]);
}

/** Equal for equal packets, whichever header form they came in. */
function identityOf({ tag, body }: Packet): string {
  return `${tag}:${body.toString('latin1')}`;
}

function withoutRepeats(packets: Packet[]): Packet[] {
  if (packets.length < 2) return packets;
  // Signatures end in random-looking bytes, so their last few nearly always tell them apart.
  const seen = new Map<string, Packet | Set<string>>();
  return packets.filter((packet) => {
    const ending = packet.body.toString('latin1', Math.max(0, packet.body.length - 8));
    const earlier = seen.get(ending);
    if (!earlier) return seen.set(ending, packet);
    const alike = earlier instanceof Set ? earlier : new Set([identityOf(earlier)]);
    seen.set(ending, alike);
    return alike.size < alike.add(identityOf(packet)).size;
  });
}

function mergeComponents(components: Component[]): Component[] {
  const groups = new Map<string, { packet: Packet; lists: Packet[][] }>();
  for (const { packet, signatures } of components) {
    const identity = identityOf(packet);
    const group = groups.get(identity) ?? { packet, lists: [] };
    group.lists.push(signatures);
    groups.set(identity, group);
  }
  return [...groups.values()].map(({ packet, lists }) => ({
    packet,
    signatures: withoutRepeats(lists.flat()),
  }));
}

function withSignaturesPlaced(certificate: Certificate): Certificate {
  const parts = componentsOf(certificate);
  const placed = placeSignatures(primaryKeyOf(certificate), parts);
  if (placed === parts) return certificate;
  const [primary = certificate.primary, ...rest] = placed.map(({ packet, signatures }) => ({
    packet,
    signatures: withoutRepeats(signatures),
  }));
  const { fingerprint, users } = certificate;
  return { fingerprint, primary, users: rest.slice(0, users.length), subkeys: rest.slice(users.length) };
}

/**
 * The union by packet of copies of one certificate, with each signature at the part that it signs.
 * The first one's packets keep their bytes, and otherwise their order.
 */
export function mergeCertificates(first: Certificate, ...others: Certificate[]): Certificate {
  const copies = [first, ...others];
  return withSignaturesPlaced({
    fingerprint: first.fingerprint,
    primary: {
      packet: first.primary.packet,
      signatures: withoutRepeats(copies.flatMap(({ primary }) => primary.signatures)),
    },
    users: mergeComponents(copies.flatMap(({ users }) => users)),
    subkeys: mergeComponents(copies.flatMap(({ subkeys }) => subkeys)),
  });
}

/** Adds components, or signatures to the ones it has. */
export function extendCertificate(
  certificate: Certificate,
  {
    direct = [],
    users = [],
    subkeys = [],
  }: { direct?: Packet[]; users?: Component[]; subkeys?: Component[] },
): Certificate {
  const primary = { packet: certificate.primary.packet, signatures: direct };
  return mergeCertificates(certificate, { fingerprint: certificate.fingerprint, primary, users, subkeys });
}

function filterPackets(certificate: Certificate, keep: (packet: Packet) => boolean): Certificate {
  const filter = ({ packet, signatures }: Component): Component => ({
    packet,
    signatures: signatures.filter(keep),
  });
  return {
    fingerprint: certificate.fingerprint,
    primary: filter(certificate.primary),
    users: certificate.users.map(filter),
    subkeys: certificate.subkeys.map(filter),
  };
}

/** `keep` gets null for a packet that is not a readable signature. */
export function filterSignatures(
  certificate: Certificate,
  keep: (signature: Signature | null) => boolean,
): Certificate {
  return filterPackets(certificate, (packet) => keep(readSignature(packet)));
}

export function withoutPackets(certificate: Certificate, signatures: ReadonlySet<Packet>): Certificate {
  return filterPackets(certificate, (packet) => !signatures.has(packet));
}

export function withoutOthersSignatures(certificate: Certificate): Certificate {
  const primary = primaryKeyOf(certificate);
  return filterSignatures(certificate, (signature) => signature !== null && mayBeBy(signature, primary));
}
