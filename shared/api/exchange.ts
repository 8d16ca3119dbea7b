import * as z from 'zod';
import type { Undoable } from '../activity';
import { type Place, PRIVATE_FORMATS, PUBLIC_FORMATS } from '../key-formats';
import {
  type FileHandle,
  fileId,
  fingerprints,
  keyAddress,
  longText,
  nothing,
  place,
  shortText,
  takes,
} from './call';

export interface ImportEntry {
  fingerprint: string;
  userId: string;
  algorithm: string;
  status: 'new' | 'updated' | 'unchanged';
  /** What an update brings: "2 signatures", "1 subkey", "a revocation". */
  changes: string[];
  newSecret: boolean;
  /** A key under no master; `userId` is then its comment or file name. */
  loose?: true;
  expired: boolean;
  revoked: boolean;
}

export interface ImportReport {
  entries: ImportEntry[];
  /** What was left out, each with its name and the cause. */
  skipped: string[];
  notes: string[];
  /** The secrets that were not taken because another copy is here. Each is also a line of `skipped` or `notes`. */
  differing?: DifferingSecret[];
}

const importArguments = z.strictObject({ files: z.array(fileId).min(1) });

export interface SyncChange {
  /** `unknown` in a preview of a file whose passphrase hides its key. */
  direction: 'to-keyring' | 'to-file' | 'unknown';
  text: string;
}

/** Something about a file that a sync leaves as it is. With a `warning`, the file is not up to date. */
export interface SyncNote {
  level: 'info' | 'warning';
  message: string;
}

/** What a sync did to one file, or would do. */
export interface SyncOutcome {
  path: string;
  changes: SyncChange[];
  problems: string[];
  notes?: SyncNote[];
}

export interface TiedFile extends Omit<SyncOutcome, 'path'> {
  file: FileHandle;
  /** null for a keyring file. */
  slot: { place: Place; tag: string } | null;
  secret: boolean;
  /** Names this preview. A sync is refused where it would by then do something else. */
  preview: string;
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

export const exchangeApi = {
  'exchange.previewImport': takes(importArguments).returns<ImportReport>(),
  'exchange.import': takes(importArguments).returns<ImportReport>(),
  'exchange.importText': takes(
    z.strictObject({ text: longText, preview: z.boolean() }),
  ).returns<ImportReport>(),
  /** Writes to `file`; without one, copies the public key to the clipboard. */
  'exchange.export': takes(
    z.strictObject({
      fingerprints,
      secret: z.boolean(),
      file: fileId.optional(),
      subkeysOnly: z.boolean().optional(),
      minimal: z.boolean().optional(),
      clean: z.boolean().optional(),
      binary: z.boolean().optional(),
    }),
  ).returns<void>(),
  /** false where the file had the key already. */
  'exchange.exportSingle': takes(
    z.strictObject({
      key: keyAddress,
      file: fileId,
      secret: z.boolean(),
      format: z.enum([...PUBLIC_FORMATS, ...PRIVATE_FORMATS, 'openpgp']),
      unprotected: z.boolean(),
    }),
  ).returns<boolean>(),
  'exchange.sshLines': takes(z.strictObject({ keys: z.array(keyAddress).min(1) })).returns<string>(),
  'exchange.previewSsh': takes(nothing).returns<ImportReport>(),
  'exchange.importSsh': takes(nothing).returns<ImportReport>(),
  'exchange.ties': takes(nothing).returns<TiedFile[]>(),
  /** A tie lets Keygrove write the file, so the pinentry confirms one that no save dialog chose. */
  'exchange.tie': takes(
    z.strictObject({
      slot: z.strictObject({ place, tag: shortText }).nullable(),
      secret: z.boolean(),
      file: fileId,
    }),
  ).returns<Undoable>(),
  'exchange.untie': takes(z.strictObject({ file: fileId })).returns<Undoable>(),
  'exchange.sync': takes(z.strictObject({ file: fileId, preview: shortText })).returns<SyncOutcome>(),
};
