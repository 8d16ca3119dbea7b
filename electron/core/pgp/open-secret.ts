import { createHash } from 'node:crypto';
import { ByteReader, uint } from '../base/bytes';
import { type AeadMode, hkdf, modeOf, openSealed } from '../crypto/aead';
import { Hash } from '../crypto/algorithms';
import { openCfb } from '../crypto/cfb';
import { type Cipher, cipherOf } from '../crypto/ciphers';
import { deriveKey, readS2k, type S2k, simpleS2k, spellingsOf } from '../crypto/s2k';
import { EMPTY } from '../streams/chunks';
import { makePacket, type Packet, USAGE_AEAD } from './packets';
import { parsePublicKey } from './public-key';

const USAGE_SHA1 = 254;
const SHA1_BYTES = 20;

/** RFC 9580, 5.5.3. */
interface Locked {
  usage: number;
  cipher: Cipher;
  mode: AeadMode | null;
  s2k: S2k;
  iv: Buffer;
  sealed: Buffer;
}

function readLocked(packet: Packet): Locked {
  const { version, body } = parsePublicKey(packet);
  const reader = new ByteReader(packet.body.subarray(body.length), 'A secret key');
  const usage = reader.uint(1);
  reader.take(Number(version >= 5));
  // PGP 2's form: the usage octet is the cipher, and the key is the passphrase's MD5.
  const hasSpecifier = usage >= USAGE_AEAD;
  const cipher = cipherOf(hasSpecifier ? reader.uint(1) : usage);
  const mode = usage === USAGE_AEAD ? modeOf(reader.uint(1)) : null;
  reader.take(Number(version === 6 && hasSpecifier));
  const s2k = hasSpecifier ? readS2k(reader) : simpleS2k(Hash.md5);
  const iv = reader.take(mode && version !== 5 ? mode.nonceBytes : cipher.blockBytes);
  reader.take(version === 5 ? 4 : 0);
  return { usage, cipher, mode, s2k, iv, sealed: reader.rest() };
}

function checksumOf(fields: Buffer): Buffer {
  return uint(fields.reduce((sum, byte) => sum + byte, 0) & 0xffff, 2);
}

async function openFields(packet: Packet, locked: Locked, derived: Buffer): Promise<Buffer | null> {
  const { usage, cipher, mode, iv, sealed } = locked;
  const { version, body } = parsePublicKey(packet);
  if (mode) {
    const tag = uint(0xc0 | packet.tag, 1);
    const info = Buffer.concat([tag, Buffer.of(version, cipher.id, mode.id)]);
    const binding =
      version === 5
        ? { key: derived, associated: EMPTY }
        : { key: hkdf(derived, EMPTY, info, cipher.keyBytes), associated: Buffer.concat([tag, body]) };
    return openSealed(mode, { cipher, nonce: iv.subarray(0, mode.nonceBytes), ...binding }, sealed);
  }
  const clear = await openCfb(cipher, derived, sealed, iv);
  const fields = clear.subarray(0, usage === USAGE_SHA1 ? -SHA1_BYTES : -2);
  const check = usage === USAGE_SHA1 ? createHash('sha1').update(fields).digest() : checksumOf(fields);
  return check.equals(clear.subarray(fields.length)) ? fields : null;
}

/**
 * The same secret key packet without its protection, or null for a wrong passphrase. It takes the old
 * forms that the library refuses, so the caller must check the secret against its public half.
 */
export async function withoutProtection(packet: Packet, passphrase: string): Promise<Packet | null> {
  const locked = readLocked(packet);
  const { version, body } = parsePublicKey(packet);
  for (const spelling of spellingsOf(passphrase)) {
    const derived = await deriveKey(locked.s2k, spelling, locked.cipher.keyBytes);
    const fields = await openFields(packet, locked, derived);
    if (!fields) continue;
    const counts = version === 5 ? [uint(0, 1), uint(fields.length, 4)] : [];
    const checksum = version === 6 ? EMPTY : checksumOf(fields);
    return makePacket(packet.tag, Buffer.concat([body, uint(0, 1), ...counts, fields, checksum]));
  }
  return null;
}
