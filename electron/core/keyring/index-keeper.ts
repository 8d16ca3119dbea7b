import { join } from 'node:path';
import type { Activity } from '../base/activity';
import { isSelfSigned } from '../certificates/facts';
import type { CertificateChanges, FactsByFingerprint } from '../certificates/update-facts';
import type { Certificate } from '../pgp/certificate';
import { stampOf } from '../storage/files';
import { INDEX_FILE } from '../storage/layout';
import { EMPTY_INDEX, type Index, readIndex, writeIndex } from './index-file';
import { readStoredKey, stampKeys } from './stored-key';

function differences(known: ReadonlyMap<string, string>, found: ReadonlyMap<string, string>): string[] {
  const changed = [...found.keys()].filter(
    (fingerprint) => known.get(fingerprint) !== found.get(fingerprint),
  );
  return [...changed, ...[...known.keys()].filter((fingerprint) => !found.has(fingerprint))];
}

/** Keeps the index in step with the key files, whoever changed them. */
export class IndexKeeper {
  isUnsaved = false;
  private index = EMPTY_INDEX;
  private fileStamp: string | null = null;

  constructor(private readonly home: string) {}

  async catchUp(activity: Activity): Promise<Index> {
    const stamps = stampKeys(this.home);
    if (differences(this.index.stamps, stamps).length === 0) return this.index;
    // The process that changed the files has most likely verified them already.
    const fileStamp = stampOf(join(this.home, INDEX_FILE));
    const saved = fileStamp === this.fileStamp ? null : readIndex(this.home);
    this.fileStamp = fileStamp;
    if (saved) [this.index, this.isUnsaved] = [saved, false];
    return this.bringUp(this.index, stamps, activity);
  }

  async rebuild(activity: Activity): Promise<void> {
    await this.bringUp(EMPTY_INDEX, stampKeys(this.home), activity);
  }

  factsWith(changes: CertificateChanges, activity: Activity): Promise<FactsByFingerprint> {
    return this.verify(this.index.facts, changes, activity);
  }

  /** Takes the result of `factsWith` once its changes are on the disk. */
  adopt(facts: FactsByFingerprint, changes: CertificateChanges): void {
    if (changes.size === 0) return;
    const found = stampKeys(this.home);
    const [stamps, damage] = [new Map(this.index.stamps), new Map(this.index.damage)];
    for (const fingerprint of changes.keys()) {
      const stamp = found.get(fingerprint);
      if (stamp) stamps.set(fingerprint, stamp);
      else stamps.delete(fingerprint);
      damage.delete(fingerprint);
    }
    [this.index, this.isUnsaved] = [{ facts, stamps, damage }, true];
  }

  /** Needs the lock. */
  save(): void {
    if (!this.isUnsaved) return;
    writeIndex(this.home, this.index);
    this.fileStamp = stampOf(join(this.home, INDEX_FILE));
    this.isUnsaved = false;
  }

  private async verify(
    before: FactsByFingerprint,
    changes: CertificateChanges,
    activity: Activity,
  ): Promise<FactsByFingerprint> {
    if (changes.size === 0) return before;
    const { updateFacts } = await import('../certificates/update-facts');
    return updateFacts(
      before,
      changes,
      (fingerprint) => readStoredKey(this.home, fingerprint).certificate,
      activity,
    );
  }

  private async bringUp(
    from: Index,
    stamps: ReadonlyMap<string, string>,
    activity: Activity,
  ): Promise<Index> {
    const changes = new Map<string, Certificate | null>();
    const damage = new Map(from.damage);
    for (const fingerprint of differences(from.stamps, stamps)) {
      const { certificate, damaged } = readStoredKey(this.home, fingerprint);
      changes.set(fingerprint, certificate);
      damage.delete(fingerprint);
      for (const { path, cause } of damaged)
        damage.set(fingerprint, `${join(this.home, path)} is damaged. ${cause}`);
    }
    if (changes.size === 0) return (this.index = from);
    const facts = await this.verify(from.facts, changes, activity);
    for (const fingerprint of changes.keys()) {
      const found = facts.get(fingerprint);
      if (found && !isSelfSigned(found) && !found.hasVoidSignature && !damage.has(fingerprint)) {
        damage.set(
          fingerprint,
          `The stored key ${fingerprint} is damaged: none of its self-signatures verifies.`,
        );
      }
    }
    this.isUnsaved = true;
    return (this.index = { facts, stamps, damage });
  }
}
