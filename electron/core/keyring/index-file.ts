import { createHash } from 'node:crypto';
import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { FactsByFingerprint } from '../certificates/update-facts';
import { PRIVATE_FILE, PRIVATE_FOLDER, readIfPresent } from '../storage/files';
import { INDEX_FILE } from '../storage/layout';
import { type PackedFacts, packFacts, unpackFacts } from './pack-facts';

/** Raise it whenever facts would come out differently: every older index is then rebuilt. */
const INDEX_VERSION = 3;

/** A cache of verified facts, with the state of the files that they came from. */
export interface Index {
  facts: FactsByFingerprint;
  stamps: ReadonlyMap<string, string>;
  /** A message for each certificate whose files are damaged. */
  damage: ReadonlyMap<string, string>;
}

interface StoredIndex {
  facts: PackedFacts;
  stamps: [string, string][];
  damage: [string, string][];
}

export const EMPTY_INDEX: Index = { facts: new Map(), stamps: new Map(), damage: new Map() };

function headerFor(body: Buffer): string {
  return `keygrove-index ${INDEX_VERSION} ${createHash('sha1').update(body).digest('hex')}\n`;
}

/** null where it is absent, damaged or of another version. */
export function readIndex(home: string): Index | null {
  try {
    const bytes = readIfPresent(join(home, INDEX_FILE));
    if (!bytes) return null;
    const body = bytes.subarray(bytes.indexOf('\n') + 1);
    if (bytes.toString('latin1', 0, bytes.length - body.length) !== headerFor(body)) return null;
    const { facts, stamps, damage } = JSON.parse(body.toString('latin1')) as StoredIndex;
    return {
      facts: new Map(unpackFacts(facts).map((entry) => [entry.fingerprint, entry])),
      stamps: new Map(stamps),
      damage: new Map(damage),
    };
  } catch {
    return null;
  }
}

/** Pure ASCII, which decodes several times faster than UTF-8. */
function toAsciiJson(value: unknown): string {
  return JSON.stringify(value).replace(
    /[\u0080-\uffff]/g,
    (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Needs the lock. A failure is no error: the next start verifies again. */
export function writeIndex(home: string, { facts, stamps, damage }: Index): void {
  const stored: StoredIndex = {
    facts: packFacts([...facts.values()]),
    stamps: [...stamps],
    damage: [...damage],
  };
  const body = Buffer.from(toAsciiJson(stored), 'latin1');
  const path = join(home, INDEX_FILE);
  try {
    mkdirSync(dirname(path), { recursive: true, mode: PRIVATE_FOLDER });
    writeFileSync(`${path}.tmp`, Buffer.concat([Buffer.from(headerFor(body)), body]), { mode: PRIVATE_FILE });
    renameSync(`${path}.tmp`, path);
  } catch {
    rmSync(`${path}.tmp`, { force: true, recursive: true });
  }
}
