import { randomUUID } from 'node:crypto';
import type { TreePage } from '../../../../shared/api/keyring';
import type { Master, Tree } from '../../../../shared/tree';

/** The first page fills the screen at once; the others stay small enough to arrive between frames. */
const FIRST_PAGE = 60;
const PAGE = 500;

interface Entry {
  master: Master;
  json: string;
  /** Counts up with every change of any master. */
  revision: number;
}

/** Hands the window the masters that changed since its cursor, a page at a time. */
export class TreePages {
  /** Tells our cursors from those of an engine thread that has crashed since. */
  private readonly epoch = randomUUID();
  private entries = new Map<string, Entry>();
  private revision = 0;
  private tree: Tree | null = null;

  next(tree: Tree, cursor: string | null): TreePage {
    if (tree !== this.tree) this.take(tree);
    const [epoch, revision] = cursor?.split(':') ?? [];
    const since = epoch === this.epoch ? Number(revision) : 0;
    const pending = [...this.entries.values()]
      .filter((entry) => entry.revision > since)
      .sort((a, b) => a.revision - b.revision);
    const page = pending.slice(0, since === 0 ? FIRST_PAGE : PAGE);
    const { workingKey, ghosts, orphans } = tree;
    return {
      cursor: `${this.epoch}:${page.at(-1)?.revision ?? since}`,
      masters: page.map(({ master }) => master),
      workingKey,
      rest: page.length === pending.length ? { order: [...this.entries.keys()], ghosts, orphans } : undefined,
    };
  }

  private take(tree: Tree): void {
    const entries = tree.masters.map((master): [string, Entry] => {
      const [earlier, json] = [this.entries.get(master.fingerprint), JSON.stringify(master)];
      return [
        master.fingerprint,
        { master, json, revision: earlier?.json === json ? earlier.revision : ++this.revision },
      ];
    });
    [this.entries, this.tree] = [new Map(entries), tree];
  }
}
