import type { CertificateState } from '../certificates/evaluate';
import type { Preferences } from '../certificates/facts';
import { GCM, modeOf, nativeModeName, OCB } from '../crypto/aead';
import { Hash } from '../crypto/algorithms';
import { AES_128, AES_192, AES_256, cipherOf, nativeName } from '../crypto/ciphers';
import { Compression } from '../message/compression';

const FEATURE_VERSION_2_DATA = 0x08;
const CIPHERS = [AES_256, AES_192, AES_128];

export interface Format {
  cipherId: number;
  /** null for version 1 data. */
  modeId: number | null;
  compression: number;
  hashId: number;
}

function announcesSuite({ cipherSuites }: Preferences, cipherId: number, modeId: number): boolean {
  return cipherSuites.some(
    (id, index) => index % 2 === 0 && id === cipherId && cipherSuites[index + 1] === modeId,
  );
}

/**
 * The strongest format that every recipient announces; what RFC 9580 requires of all is the last resort.
 * Nothing is known of who will type a passphrase, so that gets version 1 data, which every gpg reads.
 */
export function chooseFormat(recipients: readonly CertificateState[], hasPassphrase: boolean): Format {
  const all = (announces: (preferences: Preferences) => boolean): boolean =>
    recipients.every(({ preferences }) => preferences !== null && announces(preferences));
  const common = (field: 'ciphers' | 'hashes' | 'compression', wanted: number[]): number | undefined =>
    wanted.find((id) => all((preferences) => preferences[field].includes(id)));
  const shared = {
    compression: common('compression', [Compression.zip, Compression.zlib]) ?? Compression.none,
    hashId: common('hashes', [Hash.sha512, Hash.sha384]) ?? Hash.sha256,
  };
  const readsVersion2 = ({ facts, preferences }: CertificateState): boolean =>
    preferences?.features ? Boolean(preferences.features & FEATURE_VERSION_2_DATA) : facts.version === 6;
  // Electron has no AES-192 in CFB, and no OCB but the library's slow one.
  const ofVersion1 = CIPHERS.filter((id) => nativeName(cipherOf(id), 'cfb'));
  const modes = nativeModeName(cipherOf(AES_128), modeOf(OCB)) ? [OCB, GCM] : [GCM, OCB];
  if (hasPassphrase || recipients.length === 0 || !recipients.every(readsVersion2))
    return { ...shared, cipherId: common('ciphers', ofVersion1) ?? AES_128, modeId: null };
  const suite = CIPHERS.flatMap((cipherId) => modes.map((modeId) => ({ cipherId, modeId }))).find(
    ({ cipherId, modeId }) => all((preferences) => announcesSuite(preferences, cipherId, modeId)),
  );
  return { ...shared, ...(suite ?? { cipherId: AES_128, modeId: OCB }) };
}
