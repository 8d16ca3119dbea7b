/** Reads whole tables from the bytes of an SQLite 3 file, so that no lock is taken and nothing is written. */
import { KeygroveError } from '../../../shared/errors';
import { ByteReader } from '../base/bytes';

/** Text stays in bytes. Numbers that take 8 bytes, which a keyring does not use, read as null. */
export type Column = Buffer | number | null;

const MAGIC = 'SQLite format 3\0';
const FILE_HEADER_BYTES = 100;
const INTERIOR_PAGE = 5;
const LEAF_PAGE = 13;
const NUMBER_BYTES = [0, 1, 2, 3, 4, 6, 8, 8, 0, 0];

function damaged(): KeygroveError {
  return new KeygroveError('malformed', 'The database is damaged or cut short.');
}

function varint(reader: ByteReader): number {
  let value = 0;
  for (let index = 0; index < 8; index++) {
    const byte = reader.uint(1);
    value = value * 128 + (byte & 0x7f);
    if (byte < 0x80) return value;
  }
  return value * 256 + reader.uint(1);
}

function readRecord(payload: Buffer): Column[] {
  const reader = new ByteReader(payload, 'A row');
  const headerEnd = varint(reader);
  const types: number[] = [];
  while (reader.offset < headerEnd) types.push(varint(reader));
  return types.map((type) => {
    if (type >= 12) return reader.take(Math.floor((type - 12) / 2));
    if (type === 8 || type === 9) return type - 8;
    const bytes = reader.take(NUMBER_BYTES[type] ?? 0);
    return bytes.length > 0 && bytes.length <= 6 ? bytes.readIntBE(0, bytes.length) : null;
  });
}

class Pages {
  private readonly size: number;
  private readonly usable: number;
  private readonly visited = new Set<number>();

  constructor(private readonly file: Buffer) {
    if (file.length < FILE_HEADER_BYTES || file.toString('latin1', 0, MAGIC.length) !== MAGIC)
      throw new KeygroveError('malformed', 'It is not an SQLite database.');
    this.size = file.readUInt16BE(16) === 1 ? 65_536 : file.readUInt16BE(16);
    this.usable = this.size - file.readUInt8(20);
    if (this.usable < 480) throw damaged();
  }

  /** No page is used twice in a sound file, so this also ends any loop. */
  private page(number: number): Buffer {
    if (number < 1 || number * this.size > this.file.length || this.visited.has(number)) throw damaged();
    this.visited.add(number);
    return this.file.subarray((number - 1) * this.size).subarray(0, this.usable);
  }

  /** What does not fit in its cell goes on in a chain of overflow pages. */
  private payload(cell: ByteReader): Buffer {
    const length = varint(cell);
    varint(cell);
    const most = this.usable - 35;
    if (length <= most) return cell.take(length);
    const least = Math.floor(((this.usable - 12) * 32) / 255) - 23;
    const fitting = least + ((length - least) % (this.usable - 4));
    const start = cell.take(fitting <= most ? fitting : least);
    const parts = [start];
    for (let left = length - start.length, next = cell.uint(4); left > 0; left -= this.usable - 4) {
      const page = this.page(next);
      next = page.readUInt32BE(0);
      parts.push(page.subarray(4));
    }
    return Buffer.concat(parts, length);
  }

  rows(root: number): Column[][] {
    const rows: Column[][] = [];
    const queue = [root];
    for (const number of queue) {
      const page = this.page(number);
      const header = new ByteReader(page.subarray(number === 1 ? FILE_HEADER_BYTES : 0), 'A page');
      const fields = header.take(8);
      if (fields[0] !== LEAF_PAGE && fields[0] !== INTERIOR_PAGE) throw damaged();
      const last = fields[0] === INTERIOR_PAGE ? header.uint(4) : null;
      for (let count = fields.readUInt16BE(3); count > 0; count--) {
        const cell = new ByteReader(page.subarray(header.uint(2)), 'A row');
        if (last === null) rows.push(readRecord(this.payload(cell)));
        else queue.push(cell.uint(4));
      }
      if (last !== null) queue.push(last);
    }
    return rows;
  }
}

/** Each row by column name. The table's columns must have plain names, and no commas in their definitions. */
export function readTable(file: Buffer, table: string): Record<string, Column | undefined>[] {
  const pages = new Pages(file);
  const [, , , root, sql] =
    pages.rows(1).find(([type, name]) => String(type) === 'table' && String(name) === table) ?? [];
  if (typeof root !== 'number') throw new KeygroveError('malformed', `The database has no table "${table}".`);
  const names = [...String(sql).matchAll(/[(,]\s*(\w+)/g)].map(([, name = '']) => name);
  return pages.rows(root).map((row) => Object.fromEntries(names.map((name, index) => [name, row[index]])));
}
