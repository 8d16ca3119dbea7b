import * as z from 'zod';
import type { Place } from '../../../../shared/key-formats';
import { defineDocument } from '../../storage/document';

/** null is Orphans. */
export const placeSchema = z.union([
  z.strictObject({ ghost: z.string() }),
  z.strictObject({ master: z.string() }),
  z.null(),
]);

export const filingSchema = z.looseObject({
  place: placeSchema.default(null),
  tag: z.string().nullable().default(null),
  comment: z.string().nullable().default(null),
  /** Masters from whose subkey the user has taken the key back. It never merges there by itself again. */
  refused: z.array(z.string()).default([]),
  /** The merge that was last announced. The merge itself is derived from verified bindings. */
  announced: z.string().optional(),
  /** The master that it is filed under, where a back signature to that master has been verified. */
  backSigned: z.string().optional(),
});

const ghost = z.looseObject({
  userId: z.string(),
  /** Masters from which the user has undone a hop. */
  refused: z.array(z.string()).default([]),
});

const automaticMove = z.looseObject({
  id: z.string(),
  at: z.string(),
  master: z.string(),
  keys: z.array(z.string()),
  /** Set for a hop, and absent for a merge. */
  ghost: ghost.optional(),
  message: z.string(),
});

/** Where the user has put the keys in loose/. It holds no key material. */
export const looseDocument = defineDocument(
  'loose',
  z.looseObject({
    /** By fingerprint. A key that has become a real subkey keeps its entry, for the comment. */
    keys: z.record(z.string(), filingSchema).default({}),
    ghosts: z.array(ghost).default([]),
    /** The latest automatic moves, oldest first, so that a later process can undo them. */
    moves: z.array(automaticMove).default([]),
  }),
);

export type Filings = z.output<typeof looseDocument.schema>;
export type Filing = z.output<typeof filingSchema>;
export type AutomaticMove = z.output<typeof automaticMove>;

export function emptyFiling(): Filing {
  return { place: null, tag: null, comment: null, refused: [] };
}

export function masterOf(place: Place): string | null {
  return place && 'master' in place ? place.master : null;
}

export function ghostOf(place: Place): string | null {
  return place && 'ghost' in place ? place.ghost : null;
}

/** The key's entry in a draft, made where there is none. */
export function editFiling({ keys }: Filings, fingerprint: string): Filing {
  return (keys[fingerprint] ??= emptyFiling());
}

/** With a move's `id`, it makes the undo token of that move. */
export const MOVE_TOKEN_PREFIX = 'move:';
