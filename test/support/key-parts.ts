// A key as single packets, so that a test can put them in any order and give them any date.
import { joinPackets, makePacket, type Packet, Tag } from '../../electron/core/pgp/packets';
import { toPublicPacket } from '../../electron/core/pgp/public-key';
import { beginSignature, type SignatureRequest } from '../../electron/core/pgp/sign';
import { SignatureType, type Subject, subjectBytes } from '../../electron/core/pgp/signature';
import { octetSubpacket, Sub, type Subpacket } from '../../electron/core/pgp/subpackets';
import { generateUsableKey, type UsableKey } from './usable-key';
import { DAY, START } from './web';

export const cat = (...packets: Packet[]) => joinPackets(packets);
export const critical = (subpacket: Subpacket) => ({ ...subpacket, critical: true });
export const userId = (text: string) => makePacket(Tag.userId, Buffer.from(text));

/** With one bit of its body flipped; by default in the signature's value. */
export function damaged({ tag, body }: Packet, offset = body.length - 3) {
  const changed = Buffer.from(body);
  changed[offset]! ^= 1;
  return makePacket(tag, changed);
}

/** Signs at exactly the date given, even one before the key was made. */
export function signAnything(signer: UsableKey, about: Subject | string, request: SignatureRequest) {
  const pending = beginSignature({ ...signer, key: { ...signer.key, created: 0 } }, request);
  const parts = typeof about === 'string' ? [Buffer.from(about)] : subjectBytes(about, signer.key.version);
  for (const part of parts) pending.update(part);
  return pending.finish();
}

type Details = Partial<SignatureRequest>;

export async function keyParts(name: string, { created = START, version = 4 } = {}) {
  const make = (role: 'primary' | 'subkey', purpose: 'sign' | 'encrypt') =>
    generateUsableKey({ algorithm: 'ed25519', purpose, role, version, created });
  const [master, signer, reader] = [
    await make('primary', 'sign'),
    await make('subkey', 'sign'),
    await make('subkey', 'encrypt'),
  ];
  const primary = master.key;
  const sign = (about: Omit<Subject, 'primary'>, type: number, usual: Subpacket[], details: Details = {}) =>
    signAnything(
      master,
      { primary, ...about },
      { type, created, ...details, subpackets: [...usual, ...(details.subpackets ?? [])] },
    );
  const flags = (bits: number) => octetSubpacket(Sub.keyFlags, bits);
  const selfSign = (user: Packet, details?: Details) =>
    sign({ user }, SignatureType.positive, [flags(3), octetSubpacket(Sub.features, 1)], details);
  const bindReader = (details?: Details) =>
    sign({ subkey: reader.key }, SignatureType.subkeyBinding, [flags(12)], details);
  const bindSigner = async (back: Details = {}) => {
    const request = { type: SignatureType.backSignature, created, ...back };
    const { body } = await signAnything(signer, { primary, subkey: signer.key }, request);
    const embedded = { type: Sub.embeddedSignature, body };
    return sign({ subkey: signer.key }, SignatureType.subkeyBinding, [flags(2), embedded]);
  };
  const revoke = (about: Omit<Subject, 'primary'>, type: number, details?: Details) =>
    sign(about, type, [], { created: created + DAY, ...details });
  const [first, second] = [userId(`${name} <${name.toLowerCase()}@example.org>`), userId(`${name} at work`)];
  const parts = {
    key: toPublicPacket(master.packet),
    first,
    firstSelf: await selfSign(first, { subpackets: [octetSubpacket(Sub.primaryUserId, 1)] }),
    second,
    secondSelf: await selfSign(second),
    signing: toPublicPacket(signer.packet),
    signingBinding: await bindSigner(),
    reading: toPublicPacket(reader.packet),
    readingBinding: await bindReader(),
  };
  return {
    ...parts,
    whole: Object.values(parts),
    fingerprint: primary.fingerprint,
    secrets: { master, signer, reader },
    revocations: {
      key: await revoke({}, SignatureType.keyRevocation),
      first: await revoke({ user: first }, SignatureType.certificationRevocation),
      second: await revoke({ user: second }, SignatureType.certificationRevocation),
      signing: await revoke({ subkey: signer.key }, SignatureType.subkeyRevocation),
      reading: await revoke({ subkey: reader.key }, SignatureType.subkeyRevocation),
    },
    sign,
    selfSign,
    bindReader,
    bindSigner,
    revoke,
    /** A detached signature. */
    signData: (by: 'master' | 'signer', text: string, details?: Details) =>
      signAnything({ master, signer }[by], text, {
        type: SignatureType.binary,
        created: created + 10 * DAY,
        ...details,
      }),
    certify: (other: Pick<Subject, 'primary' | 'user'>, details?: Details) =>
      signAnything(master, other, { type: SignatureType.generic, created: created + DAY, ...details }),
  };
}

export type KeyParts = Awaited<ReturnType<typeof keyParts>>;
