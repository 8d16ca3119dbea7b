import type { UnlockedKey } from '../pgp/secret-key';

export interface Unlocked {
  key: UnlockedKey;
  /** Empty for a secret that has none. */
  passphrase: string;
}

interface Entry extends Unlocked {
  /** The master whose other keys may share this passphrase. */
  owner: string;
  unlockedAt: number;
  usedAt: number;
}

const DEFAULT_TTL_MS = 600_000;
const MAX_TTL_MS = 7_200_000;

/** Unlocked secrets, in memory only. An entry's ID names the protected bytes, so a new passphrase misses. */
export class SecretCache {
  private readonly entries = new Map<string, Entry>();

  get(id: string): Unlocked | null {
    const entry = this.live().get(id);
    if (entry) entry.usedAt = Date.now();
    return entry ?? null;
  }

  put(id: string, owner: string, unlocked: Unlocked): void {
    this.entries.set(id, { ...unlocked, owner, unlockedAt: Date.now(), usedAt: Date.now() });
  }

  passphrasesOf(owner: string): string[] {
    return [
      ...new Set(
        [...this.live().values()]
          .filter((entry) => entry.owner === owner)
          .map(({ passphrase }) => passphrase),
      ),
    ];
  }

  clear(): void {
    this.entries.clear();
  }

  private live(): Map<string, Entry> {
    for (const [id, { usedAt, unlockedAt }] of this.entries) {
      if (Date.now() > Math.min(usedAt + DEFAULT_TTL_MS, unlockedAt + MAX_TTL_MS)) this.entries.delete(id);
    }
    return this.entries;
  }
}
