import type { KeyUse } from '../../../shared/api/agent';
import { systemTime, toIsoTime } from '../base/time';

const KEPT_USES = 200;

/** The latest uses of secrets, in memory only. It holds who asked and why, never what was signed or decrypted. */
export class UseLog {
  private uses: KeyUse[] = [];

  constructor(private readonly onChange: () => void) {}

  /** The newest first. */
  get recent(): readonly KeyUse[] {
    return this.uses;
  }

  /** A repeat of the last use is counted with it, so that a busy script does not push the rest out. */
  record(use: Omit<KeyUse, 'at' | 'count'>): void {
    const [last] = this.uses;
    const fields = ['fingerprint', 'requester', 'purpose', 'outcome'] as const;
    const repeats = last && fields.every((field) => last[field] === use[field]) ? last.count : 0;
    if (repeats > 0) this.uses.shift();
    this.uses.unshift({ ...use, at: toIsoTime(systemTime()), count: repeats + 1 });
    this.uses.length = Math.min(this.uses.length, KEPT_USES);
    this.onChange();
  }

  clear(): void {
    this.uses = [];
    this.onChange();
  }
}
