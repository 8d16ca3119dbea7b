import type { PromptKey } from '../../../shared/prompt';
import type { UnlockedKey } from '../pgp/secret-key';
import { UseLog } from './use-log';

export interface Unlocked {
  key: UnlockedKey;
  /** Empty for a secret that has none. */
  passphrase: string;
}

/** In seconds: since the last use, and since the passphrase was typed. */
export interface Lifetime {
  idle: number;
  max: number;
}

export interface CacheEntry {
  /** For a key it names the protected bytes, so a new passphrase misses. */
  id: string;
  /** The master whose other keys may share this passphrase. */
  owner: string;
  passphrase: string;
  /** Absent for a passphrase that gpg keeps here for its own use. */
  secret?: { key: UnlockedKey; shown: PromptKey };
  /** Set for a key from `ssh-add -t`, which exists nowhere but here. */
  temporary?: { confirm: boolean };
  /** Asked again at every look, so that a changed setting applies at once. */
  lifetime(): Lifetime;
  /** Milliseconds since 1970, like `usedAt`. */
  typedAt: number;
  usedAt: number;
}

/** Timers stand still while the machine sleeps, so a long wait is cut into short ones. */
const LONGEST_SLEEP_MS = 10_000;
const CLOCK_TOLERANCE_MS = 2_000;

/** When the entry goes unless it is used, under its own lifetime or a given one. */
export function endOf(entry: CacheEntry, lifetime?: Lifetime): number {
  try {
    const { idle, max } = lifetime ?? entry.lifetime();
    // A clock that was set back must not lengthen anything.
    if (Date.now() < entry.usedAt - CLOCK_TOLERANCE_MS) return 0;
    return Math.min(entry.usedAt + idle * 1000, entry.typedAt + max * 1000);
  } catch {
    // The settings cannot be read; the next request reports why.
    return 0;
  }
}

/** A preset passphrase has no idle limit for any use. Otherwise the stricter lifetime decides. */
function serves(entry: CacheEntry, wanted?: Lifetime): boolean {
  if (endOf(entry) <= Date.now()) return false;
  return entry.lifetime().idle === Infinity || endOf(entry, wanted) > Date.now();
}

/** Unlocked secrets, in memory only, and the log of their uses. */
export class SecretCache {
  readonly log = new UseLog(() => this.announce());
  private readonly entries = new Map<string, CacheEntry>();
  private readonly listeners = new Set<() => void>();
  private timer: NodeJS.Timeout | undefined;

  /** Renews the entry. It must also be young enough for `wanted`, the lifetime of the use at hand. */
  get(id: string, wanted?: Lifetime): CacheEntry | null {
    const entry = this.entries.get(id);
    if (!entry || !serves(entry, wanted)) return null;
    entry.usedAt = Date.now();
    return entry;
  }

  has(id: string): boolean {
    const entry = this.entries.get(id);
    return entry !== undefined && serves(entry);
  }

  put(entry: Omit<CacheEntry, 'usedAt'>): void {
    this.entries.set(entry.id, { ...entry, usedAt: Date.now() });
    this.sweep();
    this.announce();
  }

  /** The entries whose passphrase another key of the same owner may try, the most recently typed first. */
  siblings(owner: string, wanted: Lifetime): CacheEntry[] {
    return this.list()
      .filter((entry) => entry.owner === owner && serves(entry, wanted))
      .sort((first, second) => second.typedAt - first.typedAt)
      .filter(
        (entry, index, all) => all.findIndex((other) => other.passphrase === entry.passphrase) === index,
      );
  }

  /** Leaves out stored secrets that have no passphrase: they are kept for speed, and are never locked. */
  list(): CacheEntry[] {
    return [...this.entries.values()].filter(
      (entry) => (entry.passphrase !== '' || entry.temporary) && serves(entry),
    );
  }

  forget(matches: (entry: CacheEntry) => boolean): void {
    const { size } = this.entries;
    for (const entry of this.entries.values()) if (matches(entry)) this.entries.delete(entry.id);
    if (this.entries.size < size) this.announce();
  }

  clear(): void {
    this.forget(() => true);
  }

  /** Drops what has run out, and sets the timer for the next to go. */
  sweep(): void {
    clearTimeout(this.timer);
    this.forget((entry) => !serves(entry));
    if (this.entries.size === 0) return;
    const next = Math.min(...[...this.entries.values()].map((entry) => endOf(entry)));
    this.timer = setTimeout(() => this.sweep(), Math.min(next - Date.now(), LONGEST_SLEEP_MS)).unref();
  }

  /** Called when an entry comes or goes, and at each logged use. Returns the function that stops listening. */
  onChange(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  private announce(): void {
    for (const listener of this.listeners) listener();
  }
}
