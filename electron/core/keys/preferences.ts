import type { Undoable } from '../../../shared/activity';
import { KeygroveError } from '../../../shared/errors';
import {
  ALGORITHM_NAMES,
  DEFAULT_PREFERENCES,
  PREFERENCE_KINDS,
  type PreferenceKind,
  type PreferenceLists,
  preferenceText,
} from '../../../shared/preferences';
import { visible } from '../../../shared/text';
import type { Preferences } from '../certificates/facts';
import { octetSubpacket, Sub, type Subpacket } from '../pgp/subpackets';
import type { Context } from '../secrets/context';
import { editKey } from './edit';
import { liveUserOf } from './parts';
import { type Change, inTurn, reissueKeyProperty, reissueUsers, replacing, unchanged } from './reissue';

/** Each list's subpacket, and the letter with which gpg writes an algorithm by number: S9, H10, Z2. */
const LISTS: Record<PreferenceKind, { type: number; letter: string }> = {
  ciphers: { type: Sub.preferredCiphers, letter: 'S' },
  hashes: { type: Sub.preferredHashes, letter: 'H' },
  compression: { type: Sub.preferredCompression, letter: 'Z' },
};

const ALIASES = new Map([
  ['AES128', 'AES'],
  ['RMD160', 'RIPEMD160'],
]);

/** Words of gpg's `setpref` that name no algorithm. Integrity protection is always asked for. */
const FLAGS = new Map<string, Change>([
  ['MDC', unchanged],
  ['KS-MODIFY', replacing(Sub.keyserverPreferences)],
  ['NO-KS-MODIFY', replacing(Sub.keyserverPreferences, octetSubpacket(Sub.keyserverPreferences, 0x80))],
]);

function readAlgorithm(word: string): { kind: PreferenceKind; id: number } {
  const wanted = ALIASES.get(word) ?? word.replace(/^(SHA|AES)-/, '$1');
  for (const kind of PREFERENCE_KINDS) {
    const named = Object.entries(ALGORITHM_NAMES[kind]).find(([, name]) => name.toUpperCase() === wanted);
    const number = new RegExp(`^${LISTS[kind].letter}(\\d{1,3})$`).exec(word)?.[1];
    const id = Number(named?.[0] ?? number);
    if (id < 256) return { kind, id };
  }
  throw new KeygroveError(
    'invalid-argument',
    `"${word}" is not a cipher, hash or compression algorithm.`,
    `A list looks like "${preferenceText(DEFAULT_PREFERENCES)}".`,
  );
}

/** gpg's `setpref` string, or "default" or "none". It replaces all three lists. */
export function parsePreferences(text: string): Change {
  const given = text.trim().toUpperCase();
  const list =
    given === '' || given === 'DEFAULT' ? preferenceText(DEFAULT_PREFERENCES).toUpperCase() : given;
  const words = list === 'NONE' ? [] : list.split(/[\s,]+/).filter(Boolean);
  const algorithms = words.filter((word) => !FLAGS.has(word)).map(readAlgorithm);
  const lists = PREFERENCE_KINDS.map((kind) => {
    const { type } = LISTS[kind];
    const ids = new Set(algorithms.filter((one) => one.kind === kind).map(({ id }) => id));
    return replacing(type, ...(ids.size > 0 ? [octetSubpacket(type, ...ids)] : []));
  });
  return inTurn(...lists, ...words.flatMap((word) => FLAGS.get(word) ?? []));
}

/** A version 4 key announces only what gpg 2.2 reads too, since its secret may be used there. */
export function defaultPreferences(version: number): Subpacket[] {
  return parsePreferences('default')([
    octetSubpacket(Sub.features, version === 6 ? 0x09 : 0x01),
    ...(version === 6 ? [octetSubpacket(Sub.preferredCipherSuites, 9, 3, 9, 2, 7, 3, 7, 2)] : []),
  ]);
}

export function namePreferences(preferences: Preferences | null): PreferenceLists {
  const names = (kind: PreferenceKind): string[] =>
    (preferences?.[kind] ?? []).map(
      (id) => (ALGORITHM_NAMES[kind] as Record<number, string>)[id] ?? `${LISTS[kind].letter}${id}`,
    );
  return { ciphers: names('ciphers'), hashes: names('hashes'), compression: names('compression') };
}

/** "none" removes the preferred keyserver. */
export function parseKeyserver(text: string): Change {
  const url = text.trim();
  if (url === '' || url.toLowerCase() === 'none') return replacing(Sub.preferredKeyserver);
  if (/\s/.test(url) || visible(url) !== url) {
    throw new KeygroveError(
      'invalid-argument',
      `"${url}" is not the address of a keyserver.`,
      'Write it like hkps://keys.example.org.',
    );
  }
  return replacing(Sub.preferredKeyserver, { type: Sub.preferredKeyserver, body: Buffer.from(url) });
}

export interface PreferenceRequest {
  fingerprint: string;
  /** What is left out stays as it is. */
  algorithms?: string;
  keyserver?: string;
  /** The whole key unless given. */
  userIds?: string[];
}

export function setPreferences(context: Context, request: PreferenceRequest): Promise<Undoable> {
  const { fingerprint, algorithms, keyserver, userIds } = request;
  const change = inTurn(
    algorithms === undefined ? unchanged : parsePreferences(algorithms),
    keyserver === undefined ? unchanged : parseKeyserver(keyserver),
  );
  return editKey(context, fingerprint, 'change the preferences of this key', (state) => {
    const users = userIds?.map((text) => liveUserOf(state, text));
    return users ? reissueUsers(state, users, change) : reissueKeyProperty(state, change);
  });
}
