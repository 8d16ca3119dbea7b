import { open, stat } from 'node:fs/promises';
import type { ContentKind } from '../../../shared/api/keyring';
import { looksLikeKeyFile } from '../key-files/detect';
import { kindOf } from '../pgp/message/identify';
import { HEAD_BYTES } from '../pgp/message/sniff';

const KEY_FILE_HEAD_BYTES = 64 * 1024;

/** What a file holds, judged by its first bytes. A folder, a pipe or a device is 'other'. */
export async function classifyFile(path: string): Promise<ContentKind> {
  const stats = await stat(path);
  if (!stats.isFile()) return 'other';
  const file = await open(path, 'r');
  try {
    const { buffer, bytesRead } = await file.read({ buffer: Buffer.alloc(Math.min(stats.size, HEAD_BYTES)) });
    const head = buffer.subarray(0, bytesRead);
    if (head.toString('latin1', 8, 12) === 'KBXf') return 'keyring';
    return (
      (await kindOf(head)) ?? (looksLikeKeyFile(head.subarray(0, KEY_FILE_HEAD_BYTES)) ? 'key-file' : 'other')
    );
  } finally {
    await file.close();
  }
}
