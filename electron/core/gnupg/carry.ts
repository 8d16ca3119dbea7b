import type { GnupgSetting } from '../../../shared/api/gnupg';
import { plural } from '../../../shared/text';
import type { Transaction } from '../keyring/transaction';
import type { Document } from '../storage/document';
import type { Memory } from './documents';

/** One of GnuPG's settings, and its place in one of our documents. */
export interface Carried<Stored, Value = unknown> {
  id: string;
  label: string;
  value: Value;
  /** `value` in words. Settings without it are counted, one line for each label. */
  shown?: string;
  /** Whether the first import replaces a value that is not the default. */
  prevails?: boolean;
  get(stored: Stored): Value;
  set(stored: Stored): void;
}

/**
 * A three-way merge. A value is taken if it has changed in GnuPG since the last import and has not changed
 * here. Where both sides have changed, ours stays, and that is told once.
 */
export function carry<Stored extends object>(
  transaction: Transaction,
  memory: Memory,
  document: Document<Stored>,
  settings: readonly Carried<Stored>[],
): GnupgSetting[] {
  if (settings.length === 0) return [];
  const defaults = document.schema.parse({});
  const encode = (value: unknown): string => JSON.stringify(value ?? null);
  const lines: GnupgSetting[] = [];
  const counts = new Map<string, { line: GnupgSetting; count: number }>();
  transaction.edit(document, (stored) => {
    for (const setting of settings) {
      const { id, label, shown } = setting;
      const [theirs, ours, usual] = [
        encode(setting.value),
        encode(setting.get(stored)),
        encode(setting.get(defaults)),
      ];
      const last = memory.settings[id];
      if (theirs === (last ?? usual)) continue;
      memory.settings[id] = theirs;
      if (theirs === ours) continue;
      const applied = ours === (last ?? usual) || (last === undefined && setting.prevails === true);
      if (applied) setting.set(stored);
      const line = { label, value: shown ?? '', applied };
      const tally = counts.get(`${label} ${applied}`) ?? { line, count: 0 };
      if (shown !== undefined || tally.count === 0) lines.push(line);
      if (shown !== undefined) continue;
      tally.line.value = plural(++tally.count, 'key');
      counts.set(`${label} ${applied}`, tally);
    }
  });
  return lines;
}
