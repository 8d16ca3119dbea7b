import * as z from 'zod';
import type { Undoable } from '../activity';
import { fileId, nothing, onKey, shortText, takes } from './call';
import type { DifferingSecret, ImportReport } from './exchange';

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

/** `declared`: the user says that a backup exists. */
export type BackupKind = 'export' | 'paper' | 'home' | 'declared';

export interface BackupState {
  /** The latest backup of any of the key's secrets. `kind` is a `BackupKind`. */
  last: { time: string; kind: string } | null;
  /** The master and subkeys whose secret is here and in no backup. */
  missing: string[];
}

export interface TrashEntry {
  id: string;
  deleted: string;
  fingerprint: string;
  /** Whose it is. */
  label: string;
  /** "Public key", "Subkey 77B0…". */
  what: string;
  secret: boolean;
}

export interface RestoreReport {
  keysAdded: number;
  keysUpdated: number;
  keysUnchanged: number;
  /** The other files that were added or merged, by their paths in the home. */
  files: string[];
  /** Where the backup's version of a file was put, because the home has another. */
  setAside: string[];
  /** The secrets among those. */
  differing: DifferingSecret[];
}

const trashIds = z.strictObject({ ids: z.array(shortText) });

export const backupApi = {
  'backup.check': takes(nothing).returns<{ problems: string[]; repaired: string[]; keys: number }>(),
  /** Saves to `file`; without one, prints. */
  'backup.paper': takes(onKey({ file: fileId.optional() })).returns<void>(),
  'backup.importPaper': takes(z.strictObject({ file: fileId })).returns<ImportReport>(),
  /** The pinentry asks for the backup's passphrase. */
  'backup.backUpHome': takes(z.strictObject({ file: fileId })).returns<void>(),
  'backup.restoreHome': takes(z.strictObject({ file: fileId })).returns<RestoreReport>(),
  'backup.declare': takes(onKey({})).returns<void>(),
  'backup.trash': takes(nothing).returns<TrashEntry[]>(),
  /** An entry whose secret is not taken stays in the trash. */
  'backup.restoreFromTrash': takes(trashIds).returns<Undoable & { differing: DifferingSecret[] }>(),
  'backup.eraseFromTrash': takes(trashIds).returns<void>(),
  /** The copies that the home holds; with `ids`, those of the same keys as these, and these themselves. */
  'backup.copies': takes(z.strictObject({ ids: z.array(shortText).optional() })).returns<OtherCopy[]>(),
  /** The pinentry asks for the copy's passphrase. Nothing changes. */
  'backup.tryCopy': takes(oneCopy).returns<CopyTrial>(),
  /** Takes the secrets that open. Those that they replace go to the trash. */
  'backup.useCopy': takes(oneCopy).returns<CopyTrial & Undoable>(),
  /** Moves a copy to the trash. */
  'backup.discardCopy': takes(oneCopy).returns<Undoable>(),
};
