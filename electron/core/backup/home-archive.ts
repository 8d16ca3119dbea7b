import { statSync } from 'node:fs';
import { join, posix } from 'node:path';
import { KeygroveError } from '../../../shared/errors';
import { BACKUP_ROOT as ROOT } from '../intake/backup-head';
import { listIfPresent, PRIVATE_FILE, PRIVATE_FOLDER, readIfPresent } from '../storage/files';
import { isInsideHome } from '../storage/journal';
import { FORMAT_FILE, formatFileContent } from '../storage/layout';

/** Contents by path within the home. */
export type HomeFiles = Map<string, Buffer>;

const BLOCK = 512;
/** All that is of value. The cache, locks, sockets and whatever else lies in the folder are left out. */
const KEPT = /^(?:[\w-]+\.json|(?:certs|secrets|revocations|loose|spare|trash|damaged|restored)(?:\/.+)?)$/;
/** It lists edits to files of this computer. */
const OF_ONE_MACHINE = /^(?:spare\/)?agent-switches\.json$/;

export function readHomeFiles(home: string): HomeFiles {
  const files: HomeFiles = new Map([[FORMAT_FILE, formatFileContent()]]);
  const visit = (path: string): void => {
    if (OF_ONE_MACHINE.test(path)) return;
    const stats = statSync(join(home, path), { throwIfNoEntry: false });
    const bytes = stats?.isFile() ? readIfPresent(join(home, path)) : null;
    if (bytes) files.set(path, bytes);
    if (stats?.isDirectory())
      for (const name of listIfPresent(join(home, path)).sort()) visit(`${path}/${name}`);
  };
  for (const name of listIfPresent(home).sort()) if (KEPT.test(name)) visit(name);
  return files;
}

/** In memory, since a secret must never lie in a temporary folder. */
export async function packHome(files: HomeFiles, time: number): Promise<Buffer> {
  const { Header, Pax } = await import('tar');
  const blocks: Buffer[] = [];
  const add = (path: string, bytes: Buffer | null): void => {
    const kind = bytes
      ? ({ type: 'File', mode: PRIVATE_FILE, size: bytes.length } as const)
      : ({ type: 'Directory', mode: PRIVATE_FOLDER, size: 0 } as const);
    const block = Buffer.alloc(BLOCK);
    const needsPax = new Header({ path, mtime: new Date(time * 1000), uid: 0, gid: 0, ...kind }).encode(
      block,
      0,
    );
    blocks.push(...(needsPax ? [new Pax({ path }).encode()] : []), block);
    if (bytes) blocks.push(bytes, Buffer.alloc((BLOCK - (bytes.length % BLOCK)) % BLOCK));
  };
  const folders = new Set(['.']);
  const addFolder = (folder: string): void => {
    if (folders.has(folder)) return;
    addFolder(posix.dirname(folder));
    folders.add(folder);
    add(`${folder}/`, null);
  };
  for (const [path, bytes] of files) {
    addFolder(posix.dirname(`${ROOT}/${path}`));
    add(`${ROOT}/${path}`, bytes);
  }
  return Buffer.concat([...blocks, Buffer.alloc(2 * BLOCK)]);
}

export function notABackup(shownName: string): KeygroveError {
  return new KeygroveError(
    'malformed',
    `${shownName} is not a backup made by Keygrove.`,
    'To bring in a key file, import it instead.',
  );
}

/** Takes only the plain files that a backup can hold, so that an archive can name no other place. */
export async function unpackHome(archive: Buffer, shownName: string): Promise<HomeFiles> {
  const { Parser } = await import('tar');
  if (archive.toString('latin1', 257, 262) !== 'ustar') throw notABackup(shownName);
  const files: HomeFiles = new Map();
  await new Promise<void>((resolve, reject) => {
    const parser = new Parser({
      strict: true,
      onReadEntry: (entry): void => {
        const path = entry.path.slice(ROOT.length + 1);
        const isOurs = entry.type === 'File' && entry.path.startsWith(`${ROOT}/`) && KEPT.test(path);
        const chunks: Buffer[] = [];
        entry.on('end', () => isOurs && isInsideHome(path) && files.set(path, Buffer.concat(chunks)));
        entry.on('data', (chunk: Buffer) => chunks.push(chunk));
      },
    });
    parser.on('error', () => reject(notABackup(shownName))).on('end', resolve);
    parser.end(archive);
  });
  if (!files.has(FORMAT_FILE)) throw notABackup(shownName);
  return files;
}
