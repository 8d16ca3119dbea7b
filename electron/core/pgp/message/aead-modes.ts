// OCB and EAX over the runtime's block cipher. Electron has neither mode, and the library's own are
// reachable only through its message parser.
import { createCipheriv } from 'node:crypto';
import { fromBigInt, padLeft, toBigInt } from '../bytes';
import { EMPTY } from './chunks';
import { type Blocks, type Cipher, nativeBlocks, nativeName, unsupportedCipher, xorInto } from './ciphers';

const BLOCK = 16;

export interface AeadInput {
  cipher: Cipher;
  key: Buffer;
  nonce: Buffer;
  associated: Buffer;
}

export interface ModeRun {
  update(input: Buffer): Buffer;
  finish(): { rest: Buffer; tag: Buffer };
}

const toBlock = (value: bigint): Buffer => padLeft(fromBigInt(BigInt.asUintN(128, value)), BLOCK);

function xor(first: Buffer, ...others: Buffer[]): Buffer {
  return others.reduce(xorInto, Buffer.from(first));
}

/** Multiplication by x in GF(2^128). */
function double(block: Buffer): Buffer {
  const shifted = block.map((byte, index) => (byte << 1) | ((block[index + 1] ?? 0) >> 7));
  return xor(Buffer.from(shifted), Buffer.alloc(BLOCK).fill(0x87 & -(block.readUInt8(0) >> 7), BLOCK - 1));
}

function padded(partial: Buffer): Buffer {
  return Buffer.concat([partial, Buffer.of(0x80)], BLOCK);
}

function wordsOf(bytes: Buffer): Int32Array {
  return new Int32Array(bytes.buffer, bytes.byteOffset, bytes.length >> 2);
}

/** `sum ^=` every block of `blocks`. */
function foldInto(sum: Buffer, blocks: Buffer): void {
  const [total, words] = [wordsOf(sum), wordsOf(blocks)];
  for (let index = 0; index < words.length; index++)
    total[index & 3] = (total[index & 3] as number) ^ (words[index] as number);
}

/** The offsets of RFC 7253, 4.2, from a first one on. */
class Offsets {
  private count = 0;

  constructor(
    private readonly steps: Int32Array,
    readonly current: Buffer,
  ) {}

  next(length: number): Buffer {
    const offsets = Buffer.alloc(length);
    const [words, current] = [wordsOf(offsets), wordsOf(this.current)];
    for (let start = 0; start < words.length; start += 4) {
      const count = ++this.count;
      const step = (31 - Math.clz32(count & -count)) * 4;
      for (let word = 0; word < 4; word++)
        words[start + word] = current[word] = (current[word] as number) ^ (this.steps[step + word] as number);
    }
    return offsets;
  }
}

function firstOffset(encrypt: Blocks, nonce: Buffer): Buffer {
  const block = toBigInt(Buffer.concat([Buffer.of(1), nonce]));
  const top = encrypt(toBlock(block & ~63n));
  const stretch = Buffer.concat([top, xor(top.subarray(0, 8), top.subarray(1, 9))]);
  return Buffer.from(toBlock(toBigInt(stretch) >> (64n - (block & 63n))));
}

/** RFC 7253 with a 128-bit tag, for up to 2^31 blocks. */
export function ocb({ cipher, key, nonce, associated }: AeadInput, opening: boolean): ModeRun {
  const encrypt = nativeBlocks(cipher, key);
  const transform = opening ? nativeBlocks(cipher, key, { inverse: true }) : encrypt;
  const star = encrypt(Buffer.alloc(BLOCK));
  const dollar = double(star);
  let step = dollar;
  const steps = wordsOf(Buffer.concat(Array.from({ length: 32 }, () => (step = double(step)))));

  const hashOffsets = new Offsets(steps, Buffer.alloc(BLOCK));
  const wholeBytes = associated.length - (associated.length % BLOCK);
  const hash = Buffer.alloc(BLOCK);
  foldInto(hash, encrypt(xorInto(hashOffsets.next(wholeBytes), associated)));
  if (wholeBytes < associated.length)
    xorInto(hash, encrypt(xor(padded(associated.subarray(wholeBytes)), hashOffsets.current, star)));

  const offsets = new Offsets(steps, firstOffset(encrypt, nonce));
  const checksum = Buffer.alloc(BLOCK);
  let pending = EMPTY;
  return {
    update(input) {
      const joined = Buffer.concat([pending, input]);
      const blocks = joined.subarray(0, joined.length - (joined.length % BLOCK));
      pending = joined.subarray(blocks.length);
      if (!opening) foldInto(checksum, blocks);
      const masks = offsets.next(blocks.length);
      const output = xorInto(transform(xorInto(blocks, masks)), masks);
      if (opening) foldInto(checksum, output);
      return output;
    },
    finish() {
      const offset = pending.length > 0 ? xor(offsets.current, star) : offsets.current;
      const rest = xor(pending, encrypt(offset));
      if (pending.length > 0) xorInto(checksum, padded(opening ? rest : pending));
      return { rest, tag: xor(encrypt(xor(checksum, offset, dollar)), hash) };
    },
  };
}

/** CMAC (RFC 4493) of a one-block `domain` and the data, as EAX uses it. */
function omac({ cipher, key }: AeadInput, domain: bigint): { add(data: Buffer): void; digest(): Buffer } {
  const chained = nativeBlocks(cipher, key, { iv: Buffer.alloc(BLOCK) });
  const subkey = double(nativeBlocks(cipher, key)(Buffer.alloc(BLOCK)));
  let last = toBlock(domain);
  return {
    add(data) {
      const joined = Buffer.concat([last, data]);
      last = joined.subarray(-(joined.length % BLOCK || BLOCK));
      chained(joined.subarray(0, -last.length));
    },
    digest: () => chained(last.length === BLOCK ? xor(last, subkey) : xor(padded(last), double(subkey))),
  };
}

/** Decryption only: nothing new is written with EAX. */
export function openEax(input: AeadInput): ModeRun {
  const [ofNonce, ofHeader, ofData] = [omac(input, 0n), omac(input, 1n), omac(input, 2n)];
  ofNonce.add(input.nonce);
  ofHeader.add(input.associated);
  const counter = ofNonce.digest();
  const name = nativeName(input.cipher, 'ctr');
  if (!name) throw unsupportedCipher(input.cipher.name);
  const stream = createCipheriv(name, input.key, counter);
  return {
    update(data) {
      ofData.add(data);
      return stream.update(data);
    },
    finish: () => ({ rest: EMPTY, tag: xor(counter, ofHeader.digest(), ofData.digest()) }),
  };
}
