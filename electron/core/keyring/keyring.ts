import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { hasCode, KeygroveError } from '../../../shared/errors';
import { type Activity, UNWATCHED } from '../base/activity';
import type { FactsByFingerprint } from '../certificates/update-facts';
import type { Certificate, Secrets } from '../pgp/certificate';
import type { Document } from '../storage/document';
import { listIfPresent, readIfPresent, stampOf } from '../storage/files';
import { commitFiles, finishCommit, hasUnfinishedCommit } from '../storage/journal';
import {
  CHANGE_MARK_FILE,
  checkFormat,
  FORMAT_FILE,
  formatFileContent,
  prepareHome,
} from '../storage/layout';
import { type Lock, lockHome } from '../storage/lock';
import { IndexKeeper } from './index-keeper';
import { readSecretStates, type Snapshot } from './snapshot';
import { readStoredKey } from './stored-key';
import { readDocument, Transaction } from './transaction';
import { UndoHistory } from './undo-history';

export interface Committed<Value> {
  value: Value;
  undoToken: string;
}

/** One home. Reads come from the latest snapshot and take no lock; `update` is the only way to write. */
export class Keyring {
  snapshot: Snapshot = { facts: new Map(), secrets: new Map(), problems: [] };
  private readonly index: IndexKeeper;
  private readonly history = new UndoHistory();
  private readonly listeners = new Set<() => void>();
  private documents = new Map<string, object>();
  private homeStamp: string | null = null;
  private queue: Promise<unknown> = Promise.resolve();

  private constructor(readonly home: string) {
    this.index = new IndexKeeper(home);
  }

  static async open(home: string, activity: Activity = UNWATCHED): Promise<Keyring> {
    prepareHome(home);
    const keyring = new Keyring(home);
    await keyring.refresh(activity);
    return keyring;
  }

  certificate(fingerprint: string): Certificate {
    const { certificate } = readStoredKey(this.home, fingerprint);
    if (!certificate) throw new KeygroveError('not-found', `Key ${fingerprint} is not in the keyring.`);
    return certificate;
  }

  /** Still under their passphrases; `unlockKey` opens one. */
  secrets(fingerprint: string): Secrets {
    return readStoredKey(this.home, fingerprint).secrets;
  }

  /** The same object until the snapshot changes: do not edit it. */
  read<Value extends object>(document: Document<Value>): Value {
    if (!this.documents.has(document.name))
      this.documents.set(document.name, readDocument(this.home, document));
    return this.documents.get(document.name) as Value;
  }

  readFile(path: string): Buffer | null {
    return readIfPresent(join(this.home, path));
  }

  listFolder(path: string): string[] {
    return listIfPresent(join(this.home, path));
  }

  /** Called after each new snapshot. Returns the function that stops listening. */
  onChange(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  /** Takes in what other programs have changed. */
  refresh(activity: Activity = UNWATCHED): Promise<void> {
    return this.inTurn(async () => {
      checkFormat(this.home);
      if (hasUnfinishedCommit(this.home)) return this.locked(activity, () => this.catchUp(activity));
      await this.catchUp(activity);
      if (this.index.isUnsaved) await this.saveIndexIfWritable(activity);
    });
  }

  /** Costs a few `stat` calls where no Keygrove process has changed anything. */
  async refreshIfMarked(): Promise<void> {
    if (this.readHomeStamp() !== this.homeStamp) await this.refresh();
  }

  /**
   * Runs `work` under the home's lock, on a fresh snapshot, and stores all that it wrote or nothing.
   * Ask for passphrases before, not inside: every other writer waits. `work` must not call `update`.
   */
  update<Value>(
    work: (transaction: Transaction) => Value | Promise<Value>,
    activity: Activity = UNWATCHED,
  ): Promise<Committed<Value>> {
    return this.inTurn(() =>
      this.locked(activity, async (lock) => {
        await this.catchUp(activity);
        const transaction = new Transaction(this.home);
        const value = await work(transaction);
        const { files, before, certificates } = transaction.finish();
        if (files.size > 0) {
          // Verified first, so that cancelling a long import leaves nothing behind.
          const facts = await this.index.factsWith(certificates, activity);
          const marks = new Map<string, Buffer>([[CHANGE_MARK_FILE, Buffer.from(`${randomUUID()}\n`)]]);
          if (!existsSync(join(this.home, FORMAT_FILE))) marks.set(FORMAT_FILE, formatFileContent());
          await commitFiles(this.home, new Map([...files, ...marks]), lock, activity);
          this.index.adopt(facts, certificates);
          await this.catchUp(UNWATCHED);
        }
        return { value, undoToken: this.history.record(before, files) };
      }),
    );
  }

  /** `complete` adds to the change that puts the files at `paths` back. */
  async undo(
    undoToken: string,
    complete?: (transaction: Transaction, paths: string[]) => void,
  ): Promise<void> {
    await this.update((transaction) => {
      const paths = this.history.revert(undoToken, transaction);
      complete?.(transaction, paths);
    });
  }

  /** The facts as they would be with these certificates stored. Nothing is written. */
  factsWith(certificates: readonly Certificate[], activity: Activity): Promise<FactsByFingerprint> {
    return this.index.factsWith(
      new Map(certificates.map((certificate) => [certificate.fingerprint, certificate])),
      activity,
    );
  }

  /** Verifies every signature again. */
  rebuildIndex(activity: Activity): Promise<void> {
    return this.inTurn(async () => {
      await this.index.rebuild(activity);
      await this.catchUp(activity);
      await this.saveIndexIfWritable(activity);
    });
  }

  private inTurn<Value>(work: () => Promise<Value>): Promise<Value> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => undefined);
    return result;
  }

  private async locked<Value>(activity: Activity, work: (lock: Lock) => Promise<Value>): Promise<Value> {
    const lock = await lockHome(this.home, activity.signal);
    try {
      checkFormat(this.home);
      await finishCommit(this.home);
      const value = await work(lock);
      this.index.save();
      return value;
    } finally {
      lock.release();
    }
  }

  private async saveIndexIfWritable(activity: Activity): Promise<void> {
    try {
      await this.locked(activity, () => this.catchUp(activity));
    } catch (error) {
      // A read-only or full home can still be read.
      if (!hasCode(error, 'io', 'locked')) throw error;
    }
  }

  private readHomeStamp(): string {
    const names = listIfPresent(this.home).filter(
      (name) => name === CHANGE_MARK_FILE || name.endsWith('.json'),
    );
    return names.map((name) => `${name} ${stampOf(join(this.home, name))}`).join();
  }

  private async catchUp(activity: Activity): Promise<void> {
    const homeStamp = this.readHomeStamp();
    const { facts, damage } = await this.index.catchUp(activity);
    if (homeStamp === this.homeStamp && facts === this.snapshot.facts) return;
    this.homeStamp = homeStamp;
    this.documents = new Map();
    this.snapshot = { facts, secrets: readSecretStates(this.home), problems: [...damage.values()] };
    for (const listener of this.listeners) listener();
  }
}
