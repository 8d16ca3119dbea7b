import { blockEncryptor, type Blocks, type Cipher, nativeBlocks, xorInto } from './ciphers';
import { EMPTY } from './chunks';

/**
 * CFB over the runtime's ECB and CBC, which exist for more ciphers than its own CFB and are much faster.
 * Either way a block's key stream is a function of the input block before it.
 */
export class Cfb {
  /** The previous input block, then input that does not fill a block yet. */
  private window: Buffer;
  private filled: number;

  private constructor(
    private readonly keyStream: Blocks,
    private readonly blockBytes: number,
    firstBlock: Buffer,
  ) {
    this.window = Buffer.from(firstBlock);
    this.filled = blockBytes;
  }

  /** K[i+1] = E(K[i] ^ P[i]), which is CBC over the plaintext after one block of zeros. */
  static encryptor(cipher: Cipher, key: Buffer): Cfb {
    const zeros = Buffer.alloc(cipher.blockBytes);
    return new Cfb(nativeBlocks(cipher, key, { iv: zeros }), cipher.blockBytes, zeros);
  }

  /** K[i+1] = E(C[i]). */
  static async decryptor(cipher: Cipher, key: Buffer, iv?: Buffer): Promise<Cfb> {
    const { blockBytes } = cipher;
    return new Cfb(await blockEncryptor(cipher, key), blockBytes, iv ?? Buffer.alloc(blockBytes));
  }

  update(input: Buffer): Buffer {
    const end = this.filled + input.length;
    if (end > this.window.length) {
      const larger = Buffer.alloc(end + this.blockBytes);
      this.window.copy(larger, 0, 0, this.filled);
      this.window = larger;
    }
    const { window, blockBytes } = this;
    input.copy(window, this.filled);
    const whole = end - blockBytes - (end % blockBytes);
    this.filled = end - whole;
    if (whole === 0) return EMPTY;
    const output = xorInto(this.keyStream(window.subarray(0, whole)), window.subarray(blockBytes));
    window.copyWithin(0, whole, end);
    return output;
  }

  /** The rest of the output, with that of a last input. */
  final(input: Buffer = EMPTY): Buffer {
    const length = this.filled - this.blockBytes + input.length;
    return this.update(Buffer.concat([input, Buffer.alloc(this.blockBytes)])).subarray(0, length);
  }
}
