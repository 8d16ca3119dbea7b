import { FORMAT_FILE } from '../storage/layout';

/** The one top folder of a backup's archive, which can serve as a home once it is unpacked. */
export const BACKUP_ROOT = 'keygrove';

const BLOCK = 512;
export const BACKUP_HEAD_BYTES = 2 * BLOCK;

/** Every backup's archive opens with its top folder and then the home's format file, whatever it is named. */
export function isBackupHead(head: Buffer): boolean {
  return [`${BACKUP_ROOT}/`, `${BACKUP_ROOT}/${FORMAT_FILE}`].every((name, index) => {
    const header = head.toString('latin1', index * BLOCK, (index + 1) * BLOCK);
    return header.startsWith(`${name}\0`) && header.startsWith('ustar', 257);
  });
}
