import crypto, { webcrypto } from 'node:crypto';
import type * as OpenPgp from 'openpgp';
import { KEY_LIMITS } from '../base/limits';

export type Library = typeof OpenPgp;

async function keyWrapWorks(): Promise<boolean> {
  const { subtle } = webcrypto;
  try {
    const wrapping = await subtle.importKey('raw', new Uint8Array(16), 'AES-KW', false, ['wrapKey']);
    const wrapped = await subtle.importKey(
      'raw',
      new Uint8Array(24),
      { name: 'HMAC', hash: 'SHA-256' },
      true,
      ['sign'],
    );
    await subtle.wrapKey('raw', wrapped, wrapping, 'AES-KW');
    return true;
  } catch {
    return false;
  }
}

/**
 * Electron 33 offers AES-KW and then fails with OperationError, which breaks encryption to every
 * elliptic-curve key. OpenPGP.js uses its own AES-KW only after a NotSupportedError, so raise that.
 */
function withdrawKeyWrap(): void {
  const { subtle } = webcrypto;
  const importKey = subtle.importKey.bind(subtle) as (...args: unknown[]) => Promise<unknown>;
  Object.defineProperty(subtle, 'importKey', {
    configurable: true,
    value: (...args: unknown[]): Promise<unknown> => {
      const algorithm = args[2] as string | { name: string };
      if ((typeof algorithm === 'string' ? algorithm : algorithm.name) !== 'AES-KW')
        return importKey(...args);
      return Promise.reject(Object.assign(new Error('AES-KW is broken here'), { name: 'NotSupportedError' }));
    },
  });
}

/**
 * To sign on a curve that Node has and WebCrypto lacks, OpenPGP.js requires a package that it does
 * not ship. With those curves hidden while it loads, it uses its own code, as it does in Electron.
 */
async function importWithoutNodeOnlyCurves(): Promise<Library> {
  const { getCurves } = crypto;
  crypto.getCurves = (): string[] => getCurves().filter((name) => !/^(brainpool|secp256k1)/.test(name));
  try {
    return await import('openpgp');
  } finally {
    crypto.getCurves = getCurves;
  }
}

/** The Node in Electron 33 calls its Curve25519 experimental, on the terminal of every command. */
function hideWebCryptoWarnings(): void {
  const emit = process.emitWarning.bind(process) as (...args: unknown[]) => void;
  process.emitWarning = (...args: unknown[]): void => {
    if (!String(args[0]).includes('Web Crypto API algorithm is an experimental')) emit(...args);
  };
}

async function load(): Promise<Library> {
  hideWebCryptoWarnings();
  if (!(await keyWrapWorks())) withdrawKeyWrap();
  const library = await importWithoutNodeOnlyCurves();
  Object.assign(library.config, {
    // GnuPG 2.4 makes these, and people hold them.
    enableParsingV5Entities: true,
    // The library only does the arithmetic; what is too weak to count is our policy's decision.
    rejectHashAlgorithms: new Set(),
    rejectMessageHashAlgorithms: new Set(),
    rejectPublicKeyAlgorithms: new Set(),
    rejectCurves: new Set(),
    minRSABits: 0,
    // The default allows 1 TiB.
    maxArgon2MemoryExponent: KEY_LIMITS.argon2MemoryExponent,
  });
  return library;
}

let loading: Promise<Library> | undefined;

/** The one way to OpenPGP.js. It loads on first use, since listing keys needs none of it. */
export function loadLibrary(): Promise<Library> {
  return (loading ??= load());
}
