import type { PacketInfo } from '../../../shared/messages';
import { upperHex } from '../base/bytes';
import { decodeUtf8OrLatin1 } from '../base/decode-text';
import { toIsoTime } from '../base/time';
import { findMode } from '../crypto/aead';
import { HASHES } from '../crypto/algorithms';
import { findCipher } from '../crypto/ciphers';
import type { S2k } from '../crypto/s2k';
import { makePacket, Tag } from '../pgp/packets';
import { isSecretPacket, parsePublicKey } from '../pgp/public-key';
import { protectionOf } from '../pgp/secret-key';
import { parseSignature, SignatureType } from '../pgp/signature';
import { notationsIn, Sub, type Subpacket } from '../pgp/subpackets';
import { COMPRESSION_NAMES } from './compression';
import { parseOnePass } from './data-signatures';
import { parsePassphrasePacket, parseRecipientPacket } from './session-keys';

export type Fields = PacketInfo['fields'];

const LONGEST_VALUE = 200;

const PACKET_NAMES: Readonly<Record<number, string>> = {
  1: 'Public-key encrypted session key',
  2: 'Signature',
  3: 'Symmetric-key encrypted session key',
  4: 'One-pass signature',
  5: 'Secret key',
  6: 'Public key',
  7: 'Secret subkey',
  8: 'Compressed data',
  9: 'Encrypted data without integrity protection',
  10: 'Marker',
  11: 'Literal data',
  12: 'Trust',
  13: 'User ID',
  14: 'Public subkey',
  17: 'User attribute',
  18: 'Encrypted and integrity protected data',
  20: 'OCB encrypted data',
  21: 'Padding',
};

const ALGORITHM_NAMES: Readonly<Record<number, string>> = {
  1: 'RSA',
  2: 'RSA',
  3: 'RSA',
  16: 'Elgamal',
  17: 'DSA',
  18: 'ECDH',
  19: 'ECDSA',
  20: 'Elgamal',
  22: 'EdDSA',
  25: 'X25519',
  26: 'X448',
  27: 'Ed25519',
  28: 'Ed448',
};

const TEXT_SUBPACKETS: readonly number[] = [
  Sub.regularExpression,
  Sub.preferredKeyserver,
  Sub.policyUri,
  Sub.signersUserId,
];
const KEY_FLAGS = [
  'certify',
  'sign',
  'encrypt',
  'encrypt storage',
  'split',
  'authenticate',
  '0x40',
  'shared',
];
const FEATURES = ['MDC', 'OCB', 'version 5 keys', 'version 2 encrypted data'];

export const packetName = (tag: number): string => PACKET_NAMES[tag] ?? 'Unknown packet';
const numbered = (name: string | undefined, id: number): string => `${name ?? 'unknown'} (${id})`;
const algorithm = (id: number): string => numbered(ALGORITHM_NAMES[id], id);
const hash = (id: number): string => numbered(HASHES[id]?.label, id);
const cipher = (id: number): string => numbered(findCipher(id)?.name, id);
const mode = (id: number): string => numbered(findMode(id)?.name, id);
export const compressionName = (id: number): string => numbered(COMPRESSION_NAMES[id], id);

function flagNames(names: string[], [flags = 0]: Buffer): string {
  return names.filter((_, bit) => flags & (1 << bit)).join(', ') || 'none';
}

/** "key flags" for `keyFlags`. */
function wordsFor(names: Readonly<Record<string, number>>, value: number): string | undefined {
  const name = Object.keys(names).find((key) => names[key] === value);
  return name
    ?.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)
    .replace(/\b(id|uri|aead)\b/, (word) => word.toUpperCase());
}

function signatureType(type: number): string {
  return `${wordsFor(SignatureType, type) ?? 'unknown'} (0x${type.toString(16).padStart(2, '0')})`;
}

function subpacketValue(subpacket: Subpacket): string {
  const { type, body } = subpacket;
  const [notation] = notationsIn([subpacket]);
  if (notation)
    return `${notation.name}=${notation.humanReadable ? notation.value.toString() : upperHex(notation.value)}`;
  if (TEXT_SUBPACKETS.includes(type)) return decodeUtf8OrLatin1(body);
  if (type === Sub.created && body.length === 4) return toIsoTime(body.readUInt32BE(0));
  if ((type === Sub.keyLifetime || type === Sub.signatureLifetime) && body.length === 4)
    return `${Number((body.readUInt32BE(0) / 86_400).toFixed(2))} days`;
  if (type === Sub.keyFlags) return flagNames(KEY_FLAGS, body);
  if (type === Sub.features) return flagNames(FEATURES, body);
  if (type === Sub.preferredCompression) return [...body].map(compressionName).join(', ');
  if (type === Sub.preferredAeadModes) return [...body].map(mode).join(', ');
  if (type === Sub.preferredCipherSuites)
    return [...body]
      .map((id, index) => (index % 2 ? ` with ${mode(id)}` : `${index ? ', ' : ''}${cipher(id)}`))
      .join('');
  if (type === Sub.preferredCiphers) return [...body].map(cipher).join(', ');
  if (type === Sub.preferredHashes) return [...body].map(hash).join(', ');
  if (type === Sub.revocationReason) return `${body[0]} ${decodeUtf8OrLatin1(body.subarray(1))}`;
  return upperHex(type === Sub.issuerFingerprint || type === Sub.intendedRecipient ? body.subarray(1) : body);
}

function subpacketFields(subpackets: Subpacket[], area: string): Fields {
  return subpackets.map((subpacket) => {
    const value = subpacketValue(subpacket);
    const label = `${area}${subpacket.critical ? 'critical ' : ''}${numbered(wordsFor(Sub, subpacket.type), subpacket.type)}`;
    return [label, value.length > LONGEST_VALUE ? `${value.slice(0, LONGEST_VALUE)}…` : value];
  });
}

function signatureFields(body: Buffer): Fields {
  const signature = parseSignature(body);
  const ofVersion3: Fields = [
    ['created', toIsoTime(signature.created)],
    ['issuer key ID', signature.issuerKeyId ?? ''],
  ];
  return [
    ['version', String(signature.version)],
    ['type', signatureType(signature.type)],
    ['algorithm', algorithm(signature.algorithmId)],
    ['hash', hash(signature.hashId)],
    ...(signature.version === 3 ? ofVersion3 : subpacketFields(signature.hashed, '')),
    ...subpacketFields(signature.unhashed, 'unhashed '),
  ];
}

function keyFields(tag: number, body: Buffer): Fields {
  const packet = makePacket(tag, body);
  const key = parsePublicKey(packet);
  return [
    ['version', String(key.version)],
    ['algorithm', numbered(key.algorithm, key.algorithmId)],
    ['created', toIsoTime(key.created)],
    ['fingerprint', key.fingerprint],
    ['key ID', key.keyId],
    ...(isSecretPacket(packet) ? ([['protection', protectionOf(packet)]] as Fields) : []),
  ];
}

function describeS2k(s2k: S2k): string {
  if (s2k.type === 'argon2')
    return `Argon2, ${s2k.passes} passes, ${s2k.parallelism} lanes, ${2 ** s2k.exponent} KiB`;
  return `${s2k.type}, ${hash(s2k.hashId)}${s2k.count > 0 ? `, ${s2k.count} bytes` : ''}`;
}

/** What an encrypted data packet says in the clear; `head` is the start of its body. */
export function encryptedDataFields(tag: number, head: Buffer): Fields {
  const [version = 0, cipherId = 0, modeId = 0, chunkOctet = 0] = head;
  if (tag === Tag.unprotectedData) return [];
  if (tag === Tag.protectedData && version === 1)
    return [
      ['version', '1'],
      ['mode', 'CFB with MDC'],
    ];
  return [
    ['version', String(version)],
    ['cipher', cipher(cipherId)],
    ['mode', mode(modeId)],
    ['chunk size', `${2 ** (chunkOctet + 6)} bytes`],
  ];
}

/** For a packet that is not data. */
export function packetFields(tag: number, body: Buffer): Fields {
  switch (tag) {
    case Tag.publicKeySessionKey: {
      const { version, keyId, algorithmId } = parseRecipientPacket(body);
      return [
        ['version', String(version)],
        ['key ID', keyId ?? 'hidden'],
        ['algorithm', algorithm(algorithmId)],
      ];
    }
    case Tag.passphraseSessionKey: {
      const packet = parsePassphrasePacket(body);
      return [
        ['version', String(packet.version)],
        ['cipher', cipher(packet.cipher.id)],
        ['mode', packet.mode?.name ?? 'CFB'],
        ['key derivation', describeS2k(packet.s2k)],
      ];
    }
    case Tag.onePassSignature: {
      const { version, type, hashId, issuer } = parseOnePass(body);
      return [
        ['version', String(version)],
        ['type', signatureType(type)],
        ['hash', hash(hashId)],
        ['issuer', issuer],
      ];
    }
    case Tag.signature:
      return signatureFields(body);
    case Tag.publicKey:
    case Tag.publicSubkey:
    case Tag.secretKey:
    case Tag.secretSubkey:
      return keyFields(tag, body);
    case Tag.userId:
      return [['text', decodeUtf8OrLatin1(body)]];
    default:
      return [];
  }
}
