import { KeygroveError, toFailure } from '../../../shared/errors';
import { keyIdOf } from '../../../shared/text';
import { asBuffer, ByteReader, upperHex } from '../base/bytes';
import { type AeadMode, hkdf, modeOf, openSealed } from '../crypto/aead';
import { encryptCfb, openCfb } from '../crypto/cfb';
import { AES_128, AES_192, AES_256, type Cipher, cipherOf, findCipher } from '../crypto/ciphers';
import { deriveKey, newS2kBytes, readS2k, type S2k, spellingsOf } from '../crypto/s2k';
import { type Library, loadLibrary } from '../pgp/library';
import { makePacket, type Packet, Tag } from '../pgp/packets';
import type { PublicKey } from '../pgp/public-key';
import { toLibrarySecretKey, type UnlockedKey } from '../pgp/secret-key';
import { chain, collect, EMPTY } from '../streams/chunks';

export interface SessionKey {
  key: Buffer;
  /** null where the encrypted data names its own cipher. */
  cipherId: number | null;
}

/** A session key encrypted to a public key (RFC 9580, 5.1). */
export interface RecipientPacket {
  version: number;
  /** null for a hidden recipient. */
  keyId: string | null;
  algorithmId: number;
  body: Buffer;
}

/** A session key under a passphrase (RFC 9580, 5.3; version 5 is GnuPG's). */
export interface PassphrasePacket {
  version: number;
  cipher: Cipher;
  mode: AeadMode | null;
  s2k: S2k;
  nonce: Buffer;
  /** Empty where the passphrase gives the session key itself. */
  sealed: Buffer;
}

/** The library's packets, with the members that its type declarations leave out. */
interface LibraryKey {
  read(bytes: Uint8Array): Promise<void>;
  fingerprint: Uint8Array;
  keyID: { read(bytes: Uint8Array): void };
}

interface LibraryRecipient {
  read(bytes: Uint8Array): void;
  write(): Uint8Array;
  encrypt(key: LibraryKey): Promise<void>;
  decrypt(key: LibraryKey): Promise<void>;
  sessionKey: Uint8Array;
}

const AES_BY_KEY_BYTES: Readonly<Record<number, number>> = { 16: AES_128, 24: AES_192, 32: AES_256 };

function unsupportedVersion(version: number): KeygroveError {
  return new KeygroveError('unsupported', `Version ${version} session key packets are not supported.`);
}

export function parseRecipientPacket(body: Buffer): RecipientPacket {
  const reader = new ByteReader(body, 'A session key packet');
  const version = reader.uint(1);
  if (version !== 2 && version !== 3 && version !== 6) throw unsupportedVersion(version);
  const id = upperHex(version === 6 ? reader.take(reader.uint(1)).subarray(1) : reader.take(8));
  return { version, keyId: /^0*$/.test(id) ? null : keyIdOf(id), algorithmId: reader.uint(1), body };
}

export function parsePassphrasePacket(body: Buffer): PassphrasePacket {
  const reader = new ByteReader(body, 'A session key packet');
  const version = reader.uint(1);
  if (version < 4 || version > 6) throw unsupportedVersion(version);
  const lengthOctets = Number(version === 6);
  reader.take(lengthOctets);
  const cipher = cipherOf(reader.uint(1));
  const mode = version > 4 ? modeOf(reader.uint(1)) : null;
  reader.take(lengthOctets);
  const s2k = readS2k(reader);
  return { version, cipher, mode, s2k, nonce: reader.take(mode?.nonceBytes ?? 0), sealed: reader.rest() };
}

/** The library would compute the fingerprint of its own encoding, which differs for odd keys. */
function withIdentityOf(key: PublicKey, packet: unknown): LibraryKey {
  const libraryKey = packet as LibraryKey;
  libraryKey.fingerprint = Uint8Array.from(Buffer.from(key.fingerprint, 'hex'));
  libraryKey.keyID.read(Uint8Array.from(Buffer.from(key.keyId, 'hex')));
  return libraryKey;
}

/** Version 6 where the session key names no cipher, else version 3. */
export async function sealForKey(session: SessionKey, key: PublicKey, hidden: boolean): Promise<Packet> {
  const { PublicKeyEncryptedSessionKeyPacket, PublicKeyPacket } = await loadLibrary();
  try {
    const parsed = new PublicKeyPacket() as unknown as LibraryKey;
    await parsed.read(Uint8Array.from(key.body));
    const packet = (
      PublicKeyEncryptedSessionKeyPacket as unknown as { fromObject(fields: object): LibraryRecipient }
    ).fromObject({
      version: session.cipherId === null ? 6 : 3,
      encryptionKeyPacket: withIdentityOf(key, parsed),
      anonymousRecipient: hidden,
      sessionKey: Uint8Array.from(session.key),
      sessionKeyAlgorithm: session.cipherId,
    });
    await packet.encrypt(parsed);
    return makePacket(Tag.publicKeySessionKey, asBuffer(packet.write()));
  } catch (error) {
    throw new KeygroveError(
      'unsupported',
      `Cannot encrypt to the ${key.algorithm} key ${key.keyId}: ${toFailure(error).message}.`,
    );
  }
}

/** The library drops a session key whose cipher has no name in its list, and keeps a reverse index of that list. */
function nameCamellia({ enums: { symmetric } }: Library): void {
  Object.assign(symmetric, { camellia128: 11, camellia192: 12, camellia256: 13 });
  for (const index of Object.getOwnPropertySymbols(symmetric)) Reflect.deleteProperty(symmetric, index);
}

/** null where it is not for this key, or damaged. The two are kept alike, to give no padding oracle. */
export async function openWithKey(packet: RecipientPacket, secret: UnlockedKey): Promise<SessionKey | null> {
  const library = await loadLibrary();
  const { PublicKeyEncryptedSessionKeyPacket } = library;
  nameCamellia(library);
  const key = withIdentityOf(secret.key, await toLibrarySecretKey(secret.packet));
  let cipherId: number | null = null;
  // The library knows no key size for IDEA and Camellia, so it is shown the AES of the same size.
  const parsed = Object.defineProperty(new PublicKeyEncryptedSessionKeyPacket(), 'sessionKeyAlgorithm', {
    set(id: number | null) {
      cipherId = id;
    },
    get: () => AES_BY_KEY_BYTES[findCipher(cipherId)?.keyBytes ?? 0],
  }) as unknown as LibraryRecipient;
  try {
    parsed.read(Uint8Array.from(packet.body).fill(Math.max(packet.version, 3), 0, 1));
    await parsed.decrypt(key);
    return { key: asBuffer(parsed.sessionKey), cipherId };
  } catch {
    return null;
  }
}

/** Version 4, which every gpg reads. */
export async function sealForPassphrase(cipher: Cipher, key: Buffer, passphrase: string): Promise<Packet> {
  const specifier = newS2kBytes();
  const s2k = readS2k(new ByteReader(specifier, 'A specifier'));
  const wrapping = await deriveKey(s2k, Buffer.from(passphrase), cipher.keyBytes);
  const sealed = await collect(encryptCfb(cipher, wrapping, chain(Buffer.of(cipher.id), key)));
  return makePacket(Tag.passphraseSessionKey, Buffer.concat([Buffer.of(4, cipher.id), specifier, sealed]));
}

async function unwrap(packet: PassphrasePacket, derived: Buffer): Promise<SessionKey | null> {
  const { version, cipher, mode, nonce, sealed } = packet;
  if (mode) {
    const associated = Buffer.of(0xc0 | Tag.passphraseSessionKey, version, cipher.id, mode.id);
    const wrapping = version === 6 ? hkdf(derived, EMPTY, associated, cipher.keyBytes) : derived;
    const key = await openSealed(mode, { cipher, key: wrapping, nonce, associated }, sealed);
    return key && { key, cipherId: null };
  }
  if (sealed.length === 0) return { key: derived, cipherId: cipher.id };
  const clear = await openCfb(cipher, derived, sealed);
  const named = findCipher(clear[0]);
  return named?.keyBytes === clear.length - 1 ? { key: clear.subarray(1), cipherId: named.id } : null;
}

/** The session keys that a passphrase may stand for. In version 4 only the data can tell a wrong one. */
export async function* openWithPassphrase(
  packet: PassphrasePacket,
  passphrase: string,
  signal: AbortSignal,
): AsyncGenerator<SessionKey> {
  for (const spelling of spellingsOf(passphrase)) {
    const session = await unwrap(
      packet,
      await deriveKey(packet.s2k, spelling, packet.cipher.keyBytes, signal),
    );
    if (session) yield session;
  }
}
