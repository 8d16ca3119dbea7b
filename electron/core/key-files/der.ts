import { ByteReader, toBigInt } from '../base/bytes';
import { damaged } from './material';

/** One ASN.1 value. The runtime parses keys; this only looks into their wrapping. */
export class DerValue {
  constructor(
    readonly tag: number,
    readonly content: Buffer,
  ) {}

  static read(bytes: Buffer): DerValue {
    return DerValue.next(new ByteReader(bytes, 'The key'));
  }

  private static next(reader: ByteReader): DerValue {
    const [tag, first] = [reader.uint(1), reader.uint(1)];
    return new DerValue(tag, reader.take(first < 0x80 ? first : Number(toBigInt(reader.take(first & 0x7f)))));
  }

  get children(): DerValue[] {
    const [reader, children] = [new ByteReader(this.content, 'The key'), [] as DerValue[]];
    while (this.tag & 0x20 && reader.remaining > 0) children.push(DerValue.next(reader));
    return children;
  }

  child(index: number): DerValue {
    const child = this.children[index];
    if (!child) throw damaged('a part of it is missing');
    return child;
  }

  get hex(): string {
    return this.content.toString('hex');
  }

  get number(): number {
    return Number(toBigInt(this.content));
  }
}

export const DerTag = { integer: 0x02, octets: 0x04, null: 0x05, oid: 0x06, sequence: 0x30 } as const;
