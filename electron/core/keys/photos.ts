import type { Undoable } from '../../../shared/activity';
import { KeygroveError } from '../../../shared/errors';
import { readUserFile } from '../intake/read-file';
import { makePacket, type Packet, Tag } from '../pgp/packets';
import { encodeSubpackets, parseSubpackets } from '../pgp/subpackets';
import type { Context } from '../secrets/context';
import { editKey } from './edit';
import { selfSign } from './user-ids';

/** RFC 9580, 5.12.1: the image attribute, and its header for a JPEG. */
const IMAGE = 1;
const JPEG_HEADER = Buffer.concat([Buffer.of(16, 0, 1, 1), Buffer.alloc(12)]);
const MAX_PHOTO_BYTES = 256 * 1024;

function isJpeg(bytes: Buffer): boolean {
  return bytes.subarray(0, 3).equals(Buffer.of(0xff, 0xd8, 0xff));
}

/** The JPEG in a user attribute packet, or null where it holds none. */
export function jpegIn({ body }: Packet): Buffer | null {
  try {
    const image = parseSubpackets(body).find(({ type }) => type === IMAGE)?.body;
    const jpeg = image?.subarray(image.readUInt16LE(0));
    return jpeg && isJpeg(jpeg) ? jpeg : null;
  } catch {
    return null;
  }
}

export async function addPhoto(context: Context, fingerprint: string, path: string): Promise<Undoable> {
  const jpeg = await readUserFile(path, 256 * MAX_PHOTO_BYTES);
  const hint = 'Save it as a JPEG of about 240 by 288 pixels: it travels with every copy of the key.';
  if (!isJpeg(jpeg)) throw new KeygroveError('invalid-argument', `${path} is not a JPEG image.`, hint);
  if (jpeg.length > MAX_PHOTO_BYTES)
    throw new KeygroveError('limit', `${path} is larger than ${MAX_PHOTO_BYTES / 1024} KiB.`, hint);
  const body = encodeSubpackets([{ type: IMAGE, body: Buffer.concat([JPEG_HEADER, jpeg]) }]);
  return editKey(context, fingerprint, 'add a photo', (state) => [
    selfSign(state, makePacket(Tag.userAttribute, body)),
  ]);
}
