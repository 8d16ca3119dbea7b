import type { Config, SecretKeyPacket } from 'openpgp';
import { KeygroveError, toFailure } from '../../../shared/errors';
import { asBuffer, ByteReader, toBigInt } from '../base/bytes';
import { Algorithm, isRsa } from '../crypto/algorithms';
import { loadLibrary } from './library';
import { makePacket, type Packet, Tag, USAGE_AEAD } from './packets';
import { fieldOf, parsePublicKey, type PublicKey } from './public-key';

/** `offline` and `card` are GnuPG's stubs, which hold no secret. */
export type Protection = 'none' | 'passphrase' | 'offline' | 'card';

/** A secret in the clear. It never leaves the core. */
export interface UnlockedKey {
  key: PublicKey;
  /** RSA d, p, q, u. Otherwise the one scalar or seed. */
  secretFields: Buffer[];
  /** The secret key packet without protection. */
  packet: Packet;
}

const S2K_GNU = 101;
const OFFLINE_STUB = Buffer.from([0xff, 0, S2K_GNU, 0, ...Buffer.from('GNU'), 1]);

function secretPartOf(packet: Packet): ByteReader {
  return new ByteReader(packet.body.subarray(parsePublicKey(packet).body.length), 'A secret key');
}

/** The usage octet, and a reader at the string-to-key specifier where there is one (RFC 9580, 5.5.3). */
function readProtection(packet: Packet): { usage: number; s2k: ByteReader | null } {
  const { version } = parsePublicKey(packet);
  const reader = secretPartOf(packet);
  const usage = reader.uint(1);
  if (usage < USAGE_AEAD) return { usage, s2k: null };
  reader.take(1 + Number(version >= 5) + Number(usage === USAGE_AEAD) + Number(version === 6));
  return { usage, s2k: reader };
}

export function protectionOf(packet: Packet): Protection {
  const { usage, s2k } = readProtection(packet);
  if (usage === 0) return 'none';
  if (s2k?.uint(1) !== S2K_GNU) return 'passphrase';
  return s2k.take(5)[4] === 2 ? 'card' : 'offline';
}

export function holdsSecret(protection: Protection | undefined): protection is 'none' | 'passphrase' {
  return protection === 'none' || protection === 'passphrase';
}

/** The stub that stands for a primary key whose secret is kept elsewhere. */
export function offlineStub(key: PublicKey): Packet {
  const [usage, fields] = [OFFLINE_STUB.subarray(0, 1), OFFLINE_STUB.subarray(1)];
  // Version 6 forbids usage 255, and counts both the fields and the specifier.
  const parts = {
    5: [usage, Buffer.of(fields.length), fields, Buffer.alloc(4)],
    6: [Buffer.of(254, fields.length + 1, 0, fields.length - 1), fields.subarray(1)],
  }[key.version] ?? [OFFLINE_STUB];
  return makePacket(Tag.secretKey, Buffer.concat([key.body, ...parts]));
}

/** Wraps a secret key packet that has no protection. */
export function fromClearPacket(packet: Packet): UnlockedKey {
  const key = parsePublicKey(packet);
  const reader = secretPartOf(packet);
  reader.take(key.version === 5 ? 6 : 1);
  const secretFields =
    key.algorithmId >= Algorithm.x25519
      ? [reader.take(key.fields[0]?.length ?? 0)]
      : Array.from({ length: isRsa(key.algorithmId) ? 4 : 1 }, () => reader.mpi());
  return { key, secretFields, packet };
}

export async function toLibrarySecretKey(packet: Packet): Promise<SecretKeyPacket> {
  const { SecretKeyPacket, SecretSubkeyPacket } = await loadLibrary();
  const parsed = packet.tag === Tag.secretKey ? new SecretKeyPacket() : new SecretSubkeyPacket();
  await (parsed as unknown as { read(bytes: Uint8Array): Promise<void> }).read(Uint8Array.from(packet.body));
  return parsed as SecretKeyPacket;
}

/** Keeps the original public bytes: the library would re-encode odd ones, and change the fingerprint. */
function withSecretPartOf(original: Packet, changed: SecretKeyPacket): Packet {
  const written = makePacket(original.tag, asBuffer(changed.write()));
  return makePacket(
    original.tag,
    Buffer.concat([parsePublicKey(original).body, secretPartOf(written).rest()]),
  );
}

/** The library calls every Elgamal key under 1024 bits invalid, and PGP 5 made those. */
async function belongsToPublicHalf({ key, secretFields, packet }: UnlockedKey): Promise<boolean> {
  if (key.algorithmId === Algorithm.elgamal && key.bits < 1023) {
    const { pow } = await import('@noble/curves/abstract/modular');
    const [p = 0n, g = 0n, y] = key.fields.map(toBigInt);
    return y !== 1n && pow(g, toBigInt(fieldOf(secretFields, 0)), p) === y;
  }
  return (await toLibrarySecretKey(packet)).validate().then(
    () => true,
    () => false,
  );
}

/** Opens a secret and checks that it belongs to its public half. null means a wrong passphrase. */
export async function unlockSecret(packet: Packet, passphrase: string): Promise<UnlockedKey | null> {
  const { keyId, algorithm } = parsePublicKey(packet);
  const protection = protectionOf(packet);
  if (!holdsSecret(protection))
    throw new KeygroveError('no-secret', `The secret of key ${keyId} is kept elsewhere.`);
  try {
    const { withoutProtection } = await import('./open-secret');
    const clear = protection === 'none' ? packet : await withoutProtection(packet, passphrase);
    const unlocked = clear && fromClearPacket(clear);
    if (!unlocked || (await belongsToPublicHalf(unlocked))) return unlocked;
    throw new KeygroveError('damaged', 'It does not belong to its public half.');
  } catch (error) {
    const { code, message, hint } = toFailure(error);
    const fallback = /unsupported|unknown/i.test(message) ? 'unsupported' : 'damaged';
    throw new KeygroveError(
      code === 'limit' || code === 'unsupported' ? code : fallback,
      `The ${algorithm} secret key ${keyId} cannot be opened. ${message.replace(/\.?$/, '.')}`,
      hint,
    );
  }
}

/** Version 4 keys get what every gpg reads; version 6 keys get Argon2. An empty passphrase protects nothing. */
export async function protectSecret({ key, packet }: UnlockedKey, passphrase: string): Promise<Packet> {
  if (passphrase === '') return packet;
  const { config, enums } = await loadLibrary();
  const settings: Config =
    key.version === 6
      ? { ...config, aeadProtect: true, s2kType: enums.s2k.argon2, preferredAEADAlgorithm: enums.aead.ocb }
      : { ...config, s2kIterationCountByte: 255 };
  const secret = await toLibrarySecretKey(packet);
  // Argon2's WebAssembly is compiled in the background, which an idle thread can deadlock with; see argon2.worker.ts.
  const keepAwake = setInterval(() => undefined, 1000);
  await secret.encrypt(passphrase, settings).finally(() => clearInterval(keepAwake));
  return withSecretPartOf(packet, secret);
}
