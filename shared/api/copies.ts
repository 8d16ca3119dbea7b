import * as z from 'zod';
import type { Undoable } from '../activity';
import { shortText, takes } from './call';

/** `source`: it is only in the file that an import read, and is listed for as long as this process runs. */
export type CopyPlace = 'trash' | 'restored' | 'damaged' | 'source';

/** Secrets of one key that are not the ones in use. */
export interface OtherCopy {
  id: string;
  /** The master's, or a loose key's. */
  fingerprint: string;
  label: string;
  place: CopyPlace;
  /** Within the home; null for `source`. */
  path: string | null;
  /** When it came to lie there; null for `source`. */
  since: string | null;
  /** The masters and subkeys whose secrets differ from those in use, or are not in use at all. */
  keys: string[];
  /** Whether one of these has no passphrase. */
  unprotected: boolean;
}

/** A copy that an import or a restore did not take. */
export interface DifferingSecret {
  /** That of an `OtherCopy`. */
  id: string;
  fingerprint: string;
  message: string;
  /** The next step on the command line. */
  hint: string;
}

export interface CopyTrial {
  /** The keys whose secrets opened, and belong to their public halves. */
  opened: string[];
  /** One line for each of the others. */
  problems: string[];
  /** Whether what opened the copy opens the secrets in use too, so that it adds nothing. */
  alike: boolean;
}

export const PLACE_NAMES: Record<CopyPlace, string> = {
  trash: 'in the trash',
  restored: 'set aside in restored/',
  damaged: 'kept in damaged/',
  source: 'being imported',
};

const oneCopy = z.strictObject({ id: shortText });

export const copiesApi = {
  /** The copies that the home holds; with `ids`, those of the same keys as these, and these themselves. */
  'copies.list': takes(z.strictObject({ ids: z.array(shortText).optional() })).returns<OtherCopy[]>(),
  /** The pinentry asks for the copy's passphrase. Nothing changes. */
  'copies.try': takes(oneCopy).returns<CopyTrial>(),
  /** Takes the secrets that open. Those that they replace go to the trash. */
  'copies.use': takes(oneCopy).returns<CopyTrial & Undoable>(),
  /** Moves a copy to the trash. */
  'copies.discard': takes(oneCopy).returns<Undoable>(),
};
