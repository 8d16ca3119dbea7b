import type { RestoreReport } from '../../../../shared/api/backup';
import type { Context } from '../../../core/secrets/context';

const KEEP_MS = 10 * 60_000;

/** Keeps the passphrase that showed a file to be a backup for a while, so that Restore need not ask again. */
export class FoundBackups {
  private readonly found = new Map<string, { passphrases: Set<string>; timer: NodeJS.Timeout }>();

  remember(path: string, passphrases: ReadonlySet<string>): void {
    this.forget(path);
    const timer = setTimeout(() => this.forget(path), KEEP_MS).unref();
    this.found.set(path, { passphrases: new Set(passphrases), timer });
  }

  forget(path: string): void {
    clearTimeout(this.found.get(path)?.timer);
    this.found.delete(path);
  }

  forgetAll(): void {
    for (const path of this.found.keys()) this.forget(path);
  }

  async restore(context: Context, path: string): Promise<RestoreReport> {
    const { restoreHome } = await import('../../../core/backup/home-backup');
    const report = await restoreHome(context, path, { passphrases: this.found.get(path)?.passphrases });
    this.forget(path);
    return report;
  }
}
