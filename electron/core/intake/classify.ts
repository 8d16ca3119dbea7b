import { open, stat } from 'node:fs/promises';
import type { ContentKind } from '../../../shared/api/files';
import { KEY_FILE_BYTES } from '../key-files/read';
import { kindOf } from './identify';
import { readKeyContent } from './key-content';
import { looksLikeKeyFile } from './key-file-marks';
import { holdsSecrets } from './read-keyring';
import { HEAD_BYTES } from './sniff';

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

/** Which keys a file holds; undefined for any other file, or one that cannot be read. */
export async function keysIn(path: string): Promise<'public' | 'secret' | undefined> {
  try {
    if (!['keyring', 'key-file'].includes(await classifyFile(path))) return undefined;
    const { keyring, keyFile } = await readKeyContent(path, KEY_FILE_BYTES);
    return keyFile?.hasPrivateKey || (keyring && holdsSecrets(keyring)) ? 'secret' : 'public';
  } catch {
    return undefined;
  }
}
