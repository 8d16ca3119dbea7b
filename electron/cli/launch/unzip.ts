import { createWriteStream, mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { promisify } from 'node:util';
import type { Entry, Options, ZipFile } from 'yauzl';

async function writeEntry(zip: ZipFile, entry: Entry, folder: string): Promise<void> {
  const path = join(folder, entry.fileName);
  const isExecutable = ((entry.externalFileAttributes >>> 16) & 0o100) !== 0;
  mkdirSync(dirname(path), { recursive: true });
  const content = await promisify<Entry, Readable>(zip.openReadStream.bind(zip))(entry);
  await pipeline(content, createWriteStream(path, { mode: isExecutable ? 0o755 : 0o644 }));
}

/** Writes the wanted files of a ZIP archive below `folder`. The library refuses names that lead out of it. */
export async function unzip(
  archive: string,
  folder: string,
  isWanted: (name: string) => boolean,
): Promise<void> {
  const { open } = await import('yauzl');
  const zip = await promisify<string, Options, ZipFile>(open)(archive, { lazyEntries: true });
  await new Promise<void>((resolve, reject) => {
    zip.on('end', resolve).on('error', reject);
    zip.on('entry', (entry: Entry) => {
      const isFile = !entry.fileName.endsWith('/');
      const written = isFile && isWanted(entry.fileName) ? writeEntry(zip, entry, folder) : Promise.resolve();
      written.then(() => zip.readEntry(), reject);
    });
    zip.readEntry();
  }).finally(() => zip.close());
}
