import { createHash, randomUUID } from 'node:crypto';
import { KeygroveError } from '../../../shared/errors';
import type { FileChanges } from '../storage/journal';
import type { Transaction } from './transaction';

const REMEMBERED_CHANGES = 50;

interface Entry {
  before: FileChanges;
  digestsAfter: Map<string, string | null>;
}

function digestOf(bytes: Buffer | null): string | null {
  return bytes && createHash('sha1').update(bytes).digest('hex');
}

/** The files as they were before this process's latest changes. */
export class UndoHistory {
  private readonly entries = new Map<string, Entry>();

  record(before: FileChanges, after: FileChanges): string {
    const token = randomUUID();
    this.entries.set(token, {
      before,
      digestsAfter: new Map([...after].map(([path, bytes]) => [path, digestOf(bytes)])),
    });
    for (const oldest of [...this.entries.keys()].slice(0, -REMEMBERED_CHANGES)) this.entries.delete(oldest);
    return token;
  }

  /** Puts the files back, unless one has changed since: that later change would be lost. Returns their paths. */
  revert(token: string, transaction: Transaction): string[] {
    const entry = this.entries.get(token);
    if (!entry) throw new KeygroveError('not-found', 'That change can no longer be undone.');
    for (const [path, bytes] of entry.before) {
      if (digestOf(transaction.readFile(path)) !== entry.digestsAfter.get(path)) {
        throw new KeygroveError(
          'conflict',
          'That change cannot be undone, because a later one builds on it.',
          'Undo the later change first.',
        );
      }
      transaction.writeFile(path, bytes);
    }
    return [...entry.before.keys()];
  }
}
