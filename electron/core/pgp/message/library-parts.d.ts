// OpenPGP.js ships these parts of itself as files, without types and outside its package's exports.

declare module '*/lightweight/legacy_ciphers.min.mjs' {
  export const legacyCiphers: Map<
    string,
    new (key: Uint8Array) => { encrypt(block: Uint8Array): ArrayLike<number> }
  >;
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
