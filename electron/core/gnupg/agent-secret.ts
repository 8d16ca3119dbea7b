/** Turns a gpg-agent key file into an OpenPGP secret key packet that is protected as the file was. */
import { createDecipheriv, createHash } from 'node:crypto';
import { KeygroveError } from '../../../shared/errors';
import { uint } from '../base/bytes';
import { modeOf, OCB, openSealed } from '../crypto/aead';
import { Hash, HASHES, isRsa } from '../crypto/algorithms';
import { AES_128, cipherOf } from '../crypto/ciphers';
import { deriveKey, spellingsOf } from '../crypto/s2k';
import { withSecretFields } from '../key-files/material';
import { encodeSexp, findList, parseSexp, type Sexp } from '../key-files/sexp';
import { makePacket, type Packet } from '../pgp/packets';
import type { PublicKey } from '../pgp/public-key';
import { protectSecret, unlockSecret } from '../pgp/secret-key';
import { type AgentFile, damagedKeyFile, numberIn, textOf } from './agent-file';

/** A secret that can be stored. `take` gives null for a wrong passphrase, and ignores it unless `isLocked`. */
export interface Takeable {
  isLocked: boolean;
  take(passphrase: string): Promise<Packet | null>;
}

const CBC = 'openpgp-s2k3-sha1-aes-cbc';
const OCB_MODE = 'openpgp-s2k3-ocb-aes';
/** Far above what gpg-agent's calibration or s2k-count gives. */
const MAX_S2K_COUNT = 2 ** 32;
/** Libgcrypt's names, in OpenPGP's numbering. */
const CIPHER_IDS: Record<string, number> = {
  IDEA: 1,
  '3DES': 2,
  CAST5: 3,
  BLOWFISH: 4,
  AES: 7,
  AES128: 7,
  AES192: 8,
  AES256: 9,
  TWOFISH: 10,
  CAMELLIA128: 11,
  CAMELLIA192: 12,
  CAMELLIA256: 13,
};

export function readyPacket(packet: Packet): Takeable {
  return { isLocked: false, take: () => Promise.resolve(packet) };
}

function secretNames({ algorithmId, curve }: PublicKey): string[] {
  return isRsa(algorithmId) ? ['d', 'p', 'q', 'u'] : [curve ? 'd' : 'x'];
}

/** Checks that the numbers belong to the public key before they are stored. */
async function toPacket(key: PublicKey, tag: number, fields: Buffer[], passphrase: string): Promise<Packet> {
  const unlocked = withSecretFields(key, fields);
  const packet = makePacket(tag, unlocked.packet.body);
  await unlockSecret(packet, '');
  return protectSecret({ ...unlocked, packet }, passphrase);
}

function bytesOf(atom: Sexp | undefined): Buffer {
  if (!Buffer.isBuffer(atom)) throw damagedKeyFile('a part of its protection is missing');
  return atom;
}

function listOf(item: Sexp | undefined): Sexp[] {
  return Array.isArray(item) ? item : [];
}

/** The secret numbers as a list, or null for a wrong key. Either mode also covers the public numbers. */
async function unseal(parameters: Sexp[], protection: Sexp[], key: Buffer): Promise<Sexp[] | null> {
  const [, mode, settings, sealed] = protection;
  const [iv, ciphertext] = [bytesOf(listOf(settings)[1]), bytesOf(sealed)];
  const around = (inner: Sexp[]): Buffer =>
    encodeSexp(parameters.flatMap((item) => (item === protection ? inner : [item])));
  if (textOf(mode) === OCB_MODE) {
    if (iv.length !== 12) throw damagedKeyFile('its nonce has the wrong length');
    const input = { cipher: cipherOf(AES_128), key, nonce: iv, associated: around([]) };
    const clear = await openSealed(modeOf(OCB), input, ciphertext);
    return clear && parseSexp(clear);
  }
  if (iv.length !== 16 || ciphertext.length % 16 !== 0)
    throw damagedKeyFile('its blocks have the wrong length');
  const clear = createDecipheriv('aes-128-cbc', key, iv).setAutoPadding(false).update(ciphertext);
  if (!/^\(\(\(\d:/.test(textOf(clear.subarray(0, 5)))) return null;
  const [numbers, hash] = parseSexp(clear);
  const digest = createHash('sha1')
    .update(around(listOf(numbers)))
    .digest();
  if (!digest.equals(bytesOf(listOf(hash)[2]))) throw damagedKeyFile('its checksum is wrong');
  return listOf(numbers);
}

function sealedSecret(parameters: Sexp[], protection: Sexp[], key: PublicKey, tag: number): Takeable {
  const [hash, salt, rounds] = listOf(listOf(protection[2])[0]);
  const count = Number(textOf(rounds));
  if (textOf(hash) !== 'sha1' || !(count > 0 && count <= MAX_S2K_COUNT))
    throw damagedKeyFile('its passphrase protection is impossible');
  const s2k = { type: 'iterated', hashId: Hash.sha1, salt: bytesOf(salt), count } as const;
  const take = async (passphrase: string): Promise<Packet | null> => {
    for (const spelling of passphrase === '' ? [] : spellingsOf(passphrase)) {
      const numbers = await unseal(parameters, protection, await deriveKey(s2k, spelling, 16));
      if (numbers)
        return toPacket(
          key,
          tag,
          secretNames(key).map((name) => numberIn(numbers, name)),
          passphrase,
        );
    }
    return null;
  };
  return { isLocked: true, take };
}

/** A key that gpg imported and has not used since is still in its OpenPGP protection, and needs no passphrase. */
function nativeSecret(transfer: Sexp[], key: PublicKey, tag: number): Takeable {
  const values = (findList(transfer, 'skey') ?? []).slice(1).filter((_, index) => index % 2 === 1);
  const [, check, cipher, iv, type, hash, salt, count] = findList(transfer, 'protection') ?? [];
  if (!check || textOf(check) === 'none') {
    const fields = values.slice(-secretNames(key).length).map(bytesOf);
    return { isLocked: false, take: () => toPacket(key, tag, fields, '') };
  }
  const cipherId = CIPHER_IDS[textOf(cipher).toUpperCase()];
  const hashId = Object.entries(HASHES).find(([, { label }]) => label === textOf(hash).toUpperCase())?.[0];
  const s2kType = Number(textOf(type));
  if (!cipherId || !hashId || key.version !== 4 || textOf(findList(transfer, 'version')?.[1]) !== '4') {
    const hint = 'Use the key once with gpg, which converts it, and import again.';
    throw new KeygroveError('unsupported', 'Its protection is of a kind that only gpg reads.', hint);
  }
  const parts = [
    key.body,
    Buffer.of(textOf(check) === 'sha1' ? 254 : 255, cipherId, s2kType, Number(hashId)),
    ...(s2kType > 0 ? [bytesOf(salt)] : []),
    ...(s2kType === 3 ? [Buffer.of(Number(textOf(count)))] : []),
    bytesOf(iv),
    bytesOf(values.at(-1)),
  ];
  return readyPacket(makePacket(tag, Buffer.concat(parts)));
}

/** GnuPG's stub for a secret on a smartcard: its private specifier 101, mode 2, and the card's serial number. */
function cardStub(shadow: Sexp[], key: PublicKey, tag: number): Packet {
  const serial = bytesOf(listOf(shadow[2])[0]).subarray(0, 16);
  const fields = Buffer.concat([
    Buffer.of(0, 101, 0),
    Buffer.from('GNU'),
    Buffer.of(2, serial.length),
    serial,
  ]);
  const framed = key.version === 5 ? [uint(fields.length, 1), fields, Buffer.alloc(4)] : [fields];
  return makePacket(tag, Buffer.concat([key.body, Buffer.of(255), ...framed]));
}

/** `tag` is that of a secret key or a secret subkey. */
export function secretIn({ parameters }: AgentFile, key: PublicKey, tag: number): Takeable {
  const shadow = findList(parameters, 'shadowed');
  if (shadow) return readyPacket(cardStub(shadow, key, tag));
  const protection = findList(parameters, 'protected');
  if (!protection) {
    const fields = secretNames(key).map((name) => numberIn(parameters, name));
    return { isLocked: false, take: () => toPacket(key, tag, fields, '') };
  }
  const mode = textOf(protection[1]);
  if (mode === 'openpgp-native') return nativeSecret(listOf(protection[2]), key, tag);
  if (mode === CBC || mode === OCB_MODE) return sealedSecret(parameters, protection, key, tag);
  throw new KeygroveError(
    'unsupported',
    `Its protection, ${mode}, is not supported.`,
    'Export it with "gpg --export-secret-keys", and import that file.',
  );
}
