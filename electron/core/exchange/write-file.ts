import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { decodeUtf8OrLatin1, detectEncoding } from '../base/decode-text';
import { PRIVATE_FOLDER } from '../storage/files';
import { followLinks, replaceUserFile } from '../storage/user-files';

export async function makeFolderFor(path: string): Promise<void> {
  await mkdir(dirname(await followLinks(path)), { recursive: true, mode: PRIVATE_FOLDER });
}

/** Replaces a file in one step. It keeps its mode, unless this is the first secret that it gets. */
export async function writeKeyFile(
  path: string,
  bytes: Buffer | string,
  { firstSecret }: { firstSecret: boolean },
): Promise<void> {
  await makeFolderFor(path);
  await replaceUserFile(path, bytes, { secret: firstSecret });
}

/** A text file whose encoding, byte-order mark and line ends survive an edit. */
export class EditableText {
  readonly text: string;
  readonly lineEnd: string;
  private readonly encoding: 'utf8' | 'latin1' | 'utf-16le' | 'utf-16be';

  constructor(bytes: Buffer) {
    const detected = detectEncoding(bytes);
    this.text =
      detected === 'utf-8'
        ? decodeUtf8OrLatin1(bytes)
        : new TextDecoder(detected, { ignoreBOM: true }).decode(bytes);
    const narrow = Buffer.byteLength(this.text) === bytes.length ? 'utf8' : 'latin1';
    this.encoding = detected === 'utf-8' ? narrow : detected;
    this.lineEnd = /\r\n|\r|\n/.exec(this.text)?.[0] ?? '\n';
  }

  /** `text` with more lines at its end. */
  withLines(lines: string, text: string = this.text): string {
    return text + (/^\ufeff?$|[\r\n]$/.test(text) ? '' : this.lineEnd) + lines.replaceAll('\n', this.lineEnd);
  }

  encode(text: string): Buffer {
    const { encoding } = this;
    if (encoding === 'utf8' || encoding === 'latin1') return Buffer.from(text, encoding);
    return encoding === 'utf-16le' ? Buffer.from(text, 'utf16le') : Buffer.from(text, 'utf16le').swap16();
  }
}
