import { open } from 'node:fs/promises';
import type { ContentKind } from '../../../shared/api/keyring';
import { Tag, tagOf } from '../pgp/packets';
import { decodeText } from '../text/decode';

const HEAD_BYTES = 64 * 1024;

/** What a file holds, judged by its first bytes. */
export async function classifyFile(path: string): Promise<ContentKind> {
  const file = await open(path, 'r');
  try {
    if ((await file.stat()).isDirectory()) return 'other';
    const { buffer, bytesRead } = await file.read(Buffer.alloc(HEAD_BYTES), 0, HEAD_BYTES, 0);
    const head = buffer.subarray(0, bytesRead);
    const tag = tagOf(head[0] ?? 0);
    if (tag === Tag.publicKey || tag === Tag.secretKey) return 'keyring';
    return /-----BEGIN PGP (PUBLIC|PRIVATE) KEY BLOCK-----/.test(decodeText(head)) ? 'keyring' : 'other';
  } finally {
    await file.close();
  }
}
