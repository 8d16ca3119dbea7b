// Parts of OpenPGP.js that have no types and lie outside its package's exports.

/** Served by scripts/build/library-modes.mjs. */
declare module 'openpgp:modes' {
  type Step = (data: Uint8Array, nonce: Uint8Array, associated: Uint8Array) => Promise<Uint8Array>;
  export function aeadMode(
    modeId: number,
  ): (cipherId: number, key: Uint8Array) => Promise<{ encrypt: Step; decrypt: Step }>;
  export function decryptCfb(
    cipherId: number,
    key: Uint8Array,
    data: Uint8Array,
    iv: Uint8Array,
  ): Promise<Uint8Array>;
}

declare module '*/lightweight/unbzip2-stream.min.mjs' {
  export const i: { default(input: ReadableStream<Uint8Array>): AsyncIterable<Uint8Array> };
}

declare module '*/lightweight/argon2id.min.mjs' {
  export default function load(): Promise<
    (parameters: {
      password: Uint8Array;
      salt: Uint8Array;
      tagLength: number;
      memorySize: number;
      parallelism: number;
      passes: number;
    }) => Uint8Array
  >;
}
