import { KeygroveError } from '../../../shared/errors';

/** Reads fields from a buffer without copying; running past its end is a `malformed` error. */
export class ByteReader {
  offset = 0;

  constructor(
    private readonly bytes: Buffer,
    private readonly subject: string,
  ) {}

  get remaining(): number {
    return this.bytes.length - this.offset;
  }

  private advance(length: number): number {
    if (length > this.remaining) throw new KeygroveError('malformed', `${this.subject} is cut short.`);
    this.offset += length;
    return this.offset - length;
  }

  take(length: number): Buffer {
    return this.bytes.subarray(this.advance(length), this.offset);
  }

  rest(): Buffer {
    return this.take(this.remaining);
  }

  uint(length: 1 | 2 | 4): number {
    return this.bytes.readUIntBE(this.advance(length), length);
  }

  /** A multiprecision integer (RFC 9580, 3.2), without its bit count. */
  mpi(): Buffer {
    return this.take((this.uint(2) + 7) >> 3);
  }
}

export function uint(value: number, length: 1 | 2 | 4): Buffer {
  const bytes = Buffer.alloc(length);
  bytes.writeUIntBE(value, 0, length);
  return bytes;
}

export function stripLeadingZeros(bytes: Buffer): Buffer {
  const first = bytes.findIndex((byte) => byte !== 0);
  return bytes.subarray(first < 0 ? bytes.length : first);
}

export function padLeft(bytes: Buffer, length: number): Buffer {
  return bytes.length >= length ? bytes : Buffer.concat([Buffer.alloc(length - bytes.length), bytes]);
}

export function bitLength(integer: Buffer): number {
  const digits = stripLeadingZeros(integer);
  return digits.length === 0 ? 0 : digits.length * 8 - (Math.clz32(digits.readUInt8(0)) - 24);
}

export function encodeMpi(integer: Buffer): Buffer {
  return Buffer.concat([uint(bitLength(integer), 2), stripLeadingZeros(integer)]);
}

/** Two's complement form of a positive integer, as DER and SSH want it. */
export function toSigned(integer: Buffer): Buffer {
  const digits = stripLeadingZeros(integer);
  return (digits[0] ?? 0) & 0x80 ? padLeft(digits, digits.length + 1) : digits;
}

export function toBigInt(integer: Buffer): bigint {
  return BigInt(`0x0${integer.toString('hex')}`);
}

export function fromBigInt(value: bigint): Buffer {
  const digits = value.toString(16);
  return Buffer.from(digits.length % 2 ? `0${digits}` : digits, 'hex');
}

export function upperHex(bytes: Buffer): string {
  return bytes.toString('hex').toUpperCase();
}

export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
