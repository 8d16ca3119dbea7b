// Judges every signature in a keyring, and a damaged copy of each, with our verifier and with
// OpenPGP.js's own.
import { readFileSync } from 'node:fs';
import { type Certificate, componentsOf, primaryKeyOf } from '../../electron/core/pgp/certificate';
import { loadLibrary } from '../../electron/core/pgp/library';
import { type Packet, Tag } from '../../electron/core/pgp/packets';
import { parseKeyring } from '../../electron/core/pgp/parse-keyring';
import { parsePublicKey } from '../../electron/core/pgp/public-key';
import { readSignature } from '../../electron/core/pgp/signature';
import { verifyKeySignature } from '../../electron/core/pgp/verify';
import { seededRandom } from './web';

export async function compareVerifiers(file: string, stride = 1) {
  const library = await loadLibrary();
  const config = {
    ...library.config,
    knownNotations: ['preferred-email-encoding@pgp.com', 'pka-address@gnupg.org'],
  };
  const certificates = parseKeyring(readFileSync(file)).keys.map(({ certificate }) => certificate);
  const byKeyId = new Map(certificates.map((certificate) => [primaryKeyOf(certificate).keyId, certificate]));
  const libraryKeys = new Map<Packet, Promise<unknown>>();
  const libraryKey = (packet: Packet) => {
    const key = new library.PublicKeyPacket();
    if (!libraryKeys.has(packet))
      libraryKeys.set(
        packet,
        key.read(packet.body).then(() => key),
      );
    return libraryKeys.get(packet);
  };

  const ours = async (body: Buffer, issuer: Certificate, target: Certificate, head: Packet) => {
    const signature = readSignature({ tag: Tag.signature, body });
    const part =
      head.tag === Tag.publicKey
        ? {}
        : head.tag === Tag.publicSubkey
          ? { subkey: parsePublicKey(head) }
          : { user: head };
    return (
      signature !== null &&
      verifyKeySignature(signature, primaryKeyOf(issuer), { primary: primaryKeyOf(target), ...part })
    );
  };

  const theirs = async (body: Buffer, issuer: Certificate, target: Certificate, head: Packet) => {
    try {
      const signature = new library.SignaturePacket();
      signature.read(Uint8Array.from(body));
      // Designated revokers are a feature that the library refuses, not a matter of arithmetic.
      signature.revocationKeyClass = null;
      const part =
        head.tag === Tag.publicSubkey
          ? { bind: await libraryKey(head) }
          : { [head.tag === Tag.userId ? 'userID' : 'userAttribute']: { write: () => head.body } };
      const type = { [Tag.publicKey]: 0x1f, [Tag.publicSubkey]: 0x18 }[head.tag] ?? 0x10;
      await signature.verify(
        await libraryKey(issuer.primary.packet),
        type,
        { key: await libraryKey(target.primary.packet), ...part },
        null,
        false,
        config,
      );
      return true;
    } catch {
      return false;
    }
  };

  const random = seededRandom(4880);
  const report = { good: 0, bad: 0, disagreements: [] as string[] };
  for (const target of certificates.filter((_, index) => index % stride === 0)) {
    const checks = componentsOf(target).flatMap(({ packet: head, signatures }) =>
      signatures.flatMap(({ body }) => {
        const signature = readSignature({ tag: Tag.signature, body });
        const issuer = byKeyId.get(signature?.issuerKeyId);
        if (!issuer) return [];
        // The library reads no version 3 signature; the comparison with gpg covers those.
        if (signature.version === 3) return [];
        const damaged = Buffer.from(body);
        const tail = signature.value.length + 2;
        const inHashedPart = random() < 0.5;
        const offset = inHashedPart
          ? Math.floor(random() * signature.hashedPart.length)
          : body.length - 1 - Math.floor(random() * tail);
        damaged[offset] ^= 1 << Math.floor(random() * 8);
        return [body, damaged].map(async (copy) => {
          const [fast, reference] = await Promise.all([
            ours(copy, issuer, target, head),
            theirs(copy, issuer, target, head),
          ]);
          report[fast ? 'good' : 'bad']++;
          const name = `${target.fingerprint} by ${signature.issuerKeyId} at ${signature.created}`;
          if (fast !== reference)
            report.disagreements.push(
              `${name}${copy === body ? '' : `, damaged at ${offset - body.length}`}: we say ${fast}`,
            );
        });
      }),
    );
    await Promise.all(checks);
  }
  return report;
}
