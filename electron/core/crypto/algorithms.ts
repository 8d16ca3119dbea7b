/** RFC 9580, 9.1. */
export const Algorithm = {
  rsa: 1,
  rsaEncryptOnly: 2,
  rsaSignOnly: 3,
  elgamal: 16,
  dsa: 17,
  ecdh: 18,
  ecdsa: 19,
  elgamalSignAndEncrypt: 20,
  eddsaLegacy: 22,
  x25519: 25,
  x448: 26,
  ed25519: 27,
  ed448: 28,
} as const;

export function isRsa(algorithmId: number): boolean {
  return algorithmId >= Algorithm.rsa && algorithmId <= Algorithm.rsaSignOnly;
}

/** RFC 9580, 5.2.3.29. */
export const KeyFlag = { certify: 0x01, sign: 0x02, encrypt: 0x0c, auth: 0x20 } as const;

const SIGNING: readonly number[] = [1, 3, 17, 19, 22, 27, 28];
const ENCRYPTING: readonly number[] = [1, 2, 16, 18, 25, 26];

/** The key flags that an algorithm can honour. */
export function possibleFlags(algorithmId: number): number {
  const signing = SIGNING.includes(algorithmId) ? KeyFlag.certify | KeyFlag.sign | KeyFlag.auth : 0;
  return signing | (ENCRYPTING.includes(algorithmId) ? KeyFlag.encrypt : 0);
}

export interface Curve {
  /** As gpg spells it. */
  name: string;
  oid: string;
  bits: number;
  /** Its name in a JSON Web Key, for the curves that every runtime has. */
  jwk?: string;
}

export const CURVES: readonly Curve[] = [
  { name: 'nistp256', oid: '2a8648ce3d030107', bits: 256, jwk: 'P-256' },
  { name: 'nistp384', oid: '2b81040022', bits: 384, jwk: 'P-384' },
  { name: 'nistp521', oid: '2b81040023', bits: 521, jwk: 'P-521' },
  { name: 'brainpoolP256r1', oid: '2b2403030208010107', bits: 256 },
  { name: 'brainpoolP384r1', oid: '2b240303020801010b', bits: 384 },
  { name: 'brainpoolP512r1', oid: '2b240303020801010d', bits: 512 },
  { name: 'secp256k1', oid: '2b8104000a', bits: 256 },
  { name: 'ed25519', oid: '2b06010401da470f01', bits: 255 },
  { name: 'cv25519', oid: '2b060104019755010501', bits: 255 },
  { name: 'ed448', oid: '2b6571', bits: 448 },
  { name: 'cv448', oid: '2b656f', bits: 448 },
];

/** RFC 9580, 9.5. */
export const Hash = { md5: 1, sha1: 2, ripemd160: 3, sha256: 8, sha384: 9, sha512: 10, sha224: 11 } as const;

export interface HashInfo {
  /** As in a "Hash:" armor header. */
  label: string;
  nodeName: string;
  /** The salt's length in a version 6 signature, where the hash is allowed there. */
  saltBytes?: number;
  /** The DER prefix of its digest in an RSA signature (RFC 8017, 9.2). */
  digestInfo?: string;
}

export const HASHES: Readonly<Record<number, HashInfo>> = {
  1: { label: 'MD5', nodeName: 'md5' },
  2: { label: 'SHA1', nodeName: 'sha1', digestInfo: '3021300906052b0e03021a05000414' },
  3: { label: 'RIPEMD160', nodeName: 'ripemd160', digestInfo: '3021300906052b2403020105000414' },
  8: {
    label: 'SHA256',
    nodeName: 'sha256',
    saltBytes: 16,
    digestInfo: '3031300d060960864801650304020105000420',
  },
  9: {
    label: 'SHA384',
    nodeName: 'sha384',
    saltBytes: 24,
    digestInfo: '3041300d060960864801650304020205000430',
  },
  10: {
    label: 'SHA512',
    nodeName: 'sha512',
    saltBytes: 32,
    digestInfo: '3051300d060960864801650304020305000440',
  },
  11: {
    label: 'SHA224',
    nodeName: 'sha224',
    saltBytes: 16,
    digestInfo: '302d300d06096086480165030402040500041c',
  },
  12: { label: 'SHA3-256', nodeName: 'sha3-256', saltBytes: 16 },
  14: { label: 'SHA3-512', nodeName: 'sha3-512', saltBytes: 32 },
};
