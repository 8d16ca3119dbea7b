import { KeygroveError } from '../../../shared/errors';
import { foldForSearch, keyIdOf, splitUserId, visible } from '../../../shared/text';
import type { Master, Subkey, Tree, UserId } from '../../../shared/tree';
import type { Observer } from './survey';
import { buildTree } from './tree';

/** What a KEY names: a master, one of its subkeys, or a loose key under no master. */
export type Match = ({ master: Master; subkey: Subkey | null } | { master: null; subkey: Subkey }) & {
  /** Those that the name fits, where it names the master by user ID. */
  userIds?: UserId[];
};

const MAX_LISTED = 20;

function subkeyMatches(tree: Tree, test: (subkey: Subkey) => boolean): Match[] {
  const loose = [...tree.ghosts.flatMap(({ subkeys }) => subkeys), ...tree.orphans];
  return [
    ...tree.masters.flatMap((master) => master.subkeys.filter(test).map((subkey) => ({ master, subkey }))),
    ...loose.filter(test).map((subkey) => ({ master: null, subkey })),
  ];
}

function masterMatches(tree: Tree, test: (master: Master) => boolean): Match[] {
  return tree.masters.filter(test).map((master) => ({ master, subkey: null }));
}

function hexOf(text: string): string | null {
  const hex = text.replace(/[\s:]/g, '').replace(/^0x/i, '').replace(/!$/, '').toUpperCase();
  return /^[0-9A-F]+$/.test(hex) && [8, 16, 40, 64].includes(hex.length) ? hex : null;
}

function byFingerprint(tree: Tree, hex: string): Match[] {
  const fits = (fingerprint: string | undefined): boolean =>
    fingerprint !== undefined && (hex.length > 16 ? fingerprint === hex : keyIdOf(fingerprint).endsWith(hex));
  const masters = masterMatches(tree, ({ fingerprint }) => fits(fingerprint));
  // Anyone can bind another's primary key as a subkey; that must not make its fingerprint ambiguous.
  if (masters.length > 0 && hex.length > 16) return masters;
  return [
    ...masters,
    ...subkeyMatches(tree, ({ fingerprint, loose }) => fits(fingerprint) || fits(loose?.fingerprint)),
  ];
}

/** An address means that address, never a longer one that contains it. Otherwise a whole user ID beats a part. */
function byUserId(tree: Tree, text: string): Match[] {
  const having = (test: (userId: string) => boolean): Match[] =>
    tree.masters.flatMap((master) => {
      const userIds = master.userIds.filter((userId) => test(userId.text));
      return userIds.length > 0 ? { master, subkey: null, userIds } : [];
    });
  const address = /^<?([^\s<>@]+@[^\s<>@]+\.[^\s<>@.]+)>?$/.exec(text)?.[1]?.toLowerCase();
  if (address) return having((userId) => splitUserId(userId).address?.toLowerCase() === address);
  const exact = having((userId) => userId === text.replace(/^=/, ''));
  if (exact.length > 0 || text.startsWith('=')) return exact;
  const part = foldForSearch(text);
  return having((userId) => foldForSearch(userId).includes(part));
}

/** Everything that a KEY names; docs/cli.md gives the forms. */
export function findKeys(tree: Tree, name: string): Match[] {
  const text = name.trim();
  const [, prefix, rest = ''] = /^(fp|u|t):(.*)$/s.exec(text) ?? [];
  if (text === '' || (prefix && rest === ''))
    throw new KeygroveError('invalid-argument', 'The name of a key is empty.');
  if (prefix === 't') return subkeyMatches(tree, ({ tag }) => tag === rest);
  if (prefix === 'u') return byUserId(tree, rest);
  const wanted = prefix ? rest : text;
  if (wanted.startsWith('SHA256:'))
    return subkeyMatches(tree, ({ sshFingerprint }) => sshFingerprint === wanted.replace(/=+$/, ''));
  const hex = hexOf(wanted);
  if (prefix && !hex)
    throw new KeygroveError('invalid-argument', `"${rest}" is not a fingerprint or key ID.`);
  if (!hex) return byUserId(tree, text);
  const found = byFingerprint(tree, hex);
  // A user ID can spell out another key's ID, so a long one is never looked for there.
  return found.length > 0 || prefix || hex.length > 8 ? found : byUserId(tree, text);
}

export function describeMatch({ master, subkey }: Match): string {
  const key = subkey ?? master;
  const owner = master ? (master.userIds[0]?.text ?? 'no user ID') : (subkey.loose?.comment ?? 'loose key');
  const state = key?.revoked ? '[Revoked]' : key?.expired ? '[Expired]' : null;
  return [key?.fingerprint, owner, subkey?.tag, state].filter(Boolean).join('  ');
}

function noMatch(name: string): KeygroveError {
  return new KeygroveError('not-found', `No key matches "${name}".`);
}

/** The one match, or an error that lists them all. */
export function onlyMatch<Found extends Match>(name: string, matches: readonly Found[]): Found {
  const [first] = matches;
  if (!first) throw noMatch(name);
  if (matches.length === 1) return first;
  const lines = matches.slice(0, MAX_LISTED).map((match) => `\n  ${visible(describeMatch(match))}`);
  if (matches.length > MAX_LISTED) lines.push(`\n  and ${matches.length - MAX_LISTED} more`);
  throw new KeygroveError(
    'ambiguous',
    `"${name}" matches ${matches.length} keys:${lines.join('')}`,
    'Name one by its fingerprint.',
  );
}

/** One or more matches. */
export function selectKeys(observer: Observer, name: string): Match[] {
  const matches = findKeys(buildTree(observer), name);
  if (matches.length === 0) throw noMatch(name);
  return matches;
}

export function selectKey(observer: Observer, name: string): Match {
  return onlyMatch(name, selectKeys(observer, name));
}

/** One or more masters. A subkey stands for the master that binds it. */
export function selectMasters(observer: Observer, name: string): Master[] {
  const isBound = (subkey: Subkey | null): boolean =>
    !subkey || subkey.link === 'bound' || subkey.link === 'cross';
  const masters = selectKeys(observer, name).flatMap(({ master, subkey }) =>
    master && isBound(subkey) ? master : [],
  );
  if (masters.length === 0)
    throw new KeygroveError('invalid-argument', `"${name}" is a loose key, and this needs a master.`);
  return [...new Set(masters)];
}

export function selectMaster(observer: Observer, name: string): Master {
  return onlyMatch(
    name,
    selectMasters(observer, name).map((master) => ({ master, subkey: null })),
  ).master;
}
