import {
  bareCertificate,
  type Certificate,
  extendCertificate,
  serializeCertificate,
} from '../../electron/core/pgp/certificate';
import { makePacket, Tag } from '../../electron/core/pgp/packets';
import { toPublicPacket } from '../../electron/core/pgp/public-key';
import { beginSignature, type SignatureRequest, signSubject } from '../../electron/core/pgp/sign';
import { SignatureType, subjectBytes } from '../../electron/core/pgp/signature';
import { octetSubpacket, secondsSubpacket, Sub } from '../../electron/core/pgp/subpackets';
import { generateUsableKey, type UsableKey } from './usable-key';

export const DAY = 86_400;
/** 2020-01-01, when every test key is made unless told otherwise. */
export const START = 1_577_836_800;

/** A seeded source of numbers in [0, 1). */
export function seededRandom(seed: number) {
  let state = Math.imul(seed + 1, 0x9e3779b1);
  return () => {
    state = (state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(state ^ (state >>> 15), state | 1);
    mixed ^= mixed + Math.imul(mixed ^ (mixed >>> 7), mixed | 61);
    return ((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32;
  };
}

/** A key with real signatures, for building webs of trust packet by packet. */
export class TestKey {
  certificate: Certificate;

  private constructor(readonly secret: UsableKey) {
    this.certificate = bareCertificate(toPublicPacket(secret.packet));
  }

  static async make(
    userIds: string | string[],
    { algorithm = 'ed25519', lifetime = 0, created = START, version = 4 } = {},
  ) {
    const key = new TestKey(
      await generateUsableKey({ algorithm, purpose: 'sign', role: 'primary', version, created }),
    );
    const subpackets = [
      octetSubpacket(Sub.keyFlags, 3),
      ...(lifetime ? [secondsSubpacket(Sub.keyLifetime, lifetime)] : []),
    ];
    for (const [user, text] of [userIds].flat().entries()) {
      key.certificate = extendCertificate(key.certificate, {
        users: [{ packet: makePacket(Tag.userId, Buffer.from(text)), signatures: [] }],
      });
      const primary = user === 0 ? [octetSubpacket(Sub.primaryUserId, 1)] : [];
      await key.certify(key, {
        user,
        type: SignatureType.positive,
        created,
        subpackets: [...subpackets, ...primary],
      });
    }
    return key;
  }

  get fingerprint() {
    return this.certificate.fingerprint;
  }

  get bytes() {
    return serializeCertificate(this.certificate);
  }

  /** Signs one of the target's user IDs; `forge` spoils the signature's value. */
  async certify(
    target: TestKey,
    {
      user = 0,
      forge = false,
      ...request
    }: Partial<SignatureRequest> & { user?: number; forge?: boolean } = {},
  ) {
    const { packet } = target.certificate.users[user];
    const subject = { primary: target.secret.key, user: packet };
    const pending = beginSignature(this.secret, {
      type: SignatureType.generic,
      created: START + DAY,
      ...request,
    });
    for (const part of subjectBytes(subject, this.secret.key.version)) pending.update(part);
    const signature = await pending.finish();
    if (forge) signature.body[signature.body.length - 1] ^= 1;
    target.certificate = extendCertificate(target.certificate, {
      users: [{ packet, signatures: [signature] }],
    });
  }

  withdraw(target: TestKey, { user = 0, created = START + 2 * DAY } = {}) {
    return this.certify(target, { user, created, type: SignatureType.certificationRevocation });
  }

  async revoke({ reason = 0, created = START + 3 * DAY } = {}) {
    const request = {
      type: SignatureType.keyRevocation,
      created,
      subpackets: [octetSubpacket(Sub.revocationReason, reason)],
    };
    const revocation = await signSubject(this.secret, { primary: this.secret.key }, request);
    this.certificate = extendCertificate(this.certificate, { direct: [revocation] });
  }
}

export function keyringOf(keys: TestKey[]) {
  return Buffer.concat(keys.map((key) => key.bytes));
}
