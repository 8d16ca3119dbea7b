import { randomBytes } from 'node:crypto';
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { hostname } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { listIfPresent, PRIVATE_FOLDER, writeDurably } from '../storage/files';
import { isRunning } from '../storage/lock';

const RECORDS_FOLDER = 'partial';
const PARTIAL_NAME = /^\.keygrove-[0-9a-f]{16}\.part$/;

/** `partial/ID.json` in the home: an unfinished output, and the process that is writing it. */
interface PartialRecord {
  version: 1;
  path: string;
  host: string;
  pid: number;
}

/** This process's own, by the path of their record. */
const underWay = new Map<string, string>();

function removeOwn(): void {
  for (const [record, path] of underWay) {
    rmSync(path, { recursive: true, force: true });
    rmSync(record, { force: true });
  }
}

export function isPartialName(name: string): boolean {
  return PARTIAL_NAME.test(name);
}

/** Gives `work` a hidden name beside `target`. Whatever still has that name afterwards is removed. */
export async function withPartial<Value>(
  home: string,
  target: string,
  work: (path: string) => Promise<Value>,
): Promise<Value> {
  const id = randomBytes(8).toString('hex');
  const path = resolve(dirname(target), `.keygrove-${id}.part`);
  const record = join(home, RECORDS_FOLDER, `${id}.json`);
  if (underWay.size === 0) process.on('exit', removeOwn);
  underWay.set(record, path);
  try {
    mkdirSync(dirname(record), { recursive: true, mode: PRIVATE_FOLDER });
    const content: PartialRecord = { version: 1, path, host: hostname(), pid: process.pid };
    await writeDurably(record, `${JSON.stringify(content, null, 2)}\n`);
  } catch {
    // A read-only or full home must not keep anyone from decrypting; only a crash would leave the file.
  }
  try {
    return await work(path);
  } finally {
    await rm(path, { recursive: true, force: true })
      .then(() => rm(record, { force: true }))
      .catch(() => undefined);
    underWay.delete(record);
    if (underWay.size === 0) process.off('exit', removeOwn);
  }
}

function hasLiveWriter({ host, pid }: PartialRecord): boolean {
  return host !== hostname() || (pid !== process.pid && isRunning(pid));
}

/** Removes what crashed runs have left. One that cannot be removed now is tried again next time. */
export async function removeLeftovers(home: string): Promise<void> {
  const folder = join(home, RECORDS_FOLDER);
  for (const record of listIfPresent(folder).map((name) => join(folder, name))) {
    try {
      const content = JSON.parse(readFileSync(record, 'utf8')) as PartialRecord;
      if (underWay.has(record) || content.version !== 1 || hasLiveWriter(content)) continue;
      if (isPartialName(basename(content.path))) await rm(content.path, { recursive: true, force: true });
      await rm(record, { force: true });
    } catch {
      // It may be in the middle of being written.
    }
  }
}
