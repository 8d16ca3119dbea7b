import * as z from 'zod';
import type { Undoable } from '../activity';
import { type Place, PRIVATE_FORMATS, PUBLIC_FORMATS } from '../key-formats';
import { type FileHandle, fileId, fingerprint, nothing, shortText, takes } from './call';
import type { ImportReport } from './keyring';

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

const place = z.union([
  z.strictObject({ ghost: shortText }),
  z.strictObject({ master: fingerprint }),
  z.null(),
]);
const looseKeys = z.array(fingerprint).min(1);
/** `master` is null for a loose key. */
const address = z.strictObject({ master: fingerprint.nullable(), fingerprint });
const ghost = z.strictObject({ userId: shortText });

export const looseApi = {
  'loose.previewSsh': takes(nothing).returns<ImportReport>(),
  'loose.importSsh': takes(nothing).returns<ImportReport>(),
  /** Never makes a signature. */
  'loose.file': takes(z.strictObject({ keys: looseKeys, place })).returns<Undoable>(),
  'loose.bind': takes(
    z.strictObject({
      keys: looseKeys,
      master: fingerprint,
      usage: z.array(z.enum(['sign', 'encrypt', 'auth'])).optional(),
    }),
  ).returns<Undoable>(),
  'loose.delete': takes(z.strictObject({ keys: looseKeys })).returns<Undoable>(),
  'loose.protect': takes(z.strictObject({ fingerprint })).returns<void>(),
  'loose.label': takes(
    z.strictObject({ fingerprint, tag: shortText.nullable(), comment: shortText }),
  ).returns<Undoable>(),
  'loose.setTag': takes(z.strictObject({ key: address, tag: shortText.nullable() })).returns<Undoable>(),
  'loose.sshLines': takes(z.strictObject({ keys: z.array(address).min(1) })).returns<string>(),
  /** false where the file had the key already. */
  'loose.export': takes(
    z.strictObject({
      key: address,
      file: fileId,
      secret: z.boolean(),
      format: z.enum([...PUBLIC_FORMATS, ...PRIVATE_FORMATS, 'openpgp']),
      unprotected: z.boolean(),
    }),
  ).returns<boolean>(),
  'loose.addGhost': takes(ghost).returns<Undoable>(),
  'loose.removeGhost': takes(ghost).returns<Undoable>(),
  'loose.renameGhost': takes(ghost.extend({ newUserId: shortText })).returns<Undoable>(),
  'loose.allowHop': takes(ghost).returns<Undoable>(),
  'loose.ties': takes(nothing).returns<TiedFile[]>(),
  /** A tie lets Keygrove write the file, so the pinentry confirms one that no save dialog chose. */
  'loose.tie': takes(
    z.strictObject({
      slot: z.strictObject({ place, tag: shortText }).nullable(),
      secret: z.boolean(),
      file: fileId,
    }),
  ).returns<Undoable>(),
  'loose.untie': takes(z.strictObject({ file: fileId })).returns<Undoable>(),
  'loose.sync': takes(z.strictObject({ file: fileId, preview: shortText })).returns<SyncOutcome>(),
};

export interface LooseEvents {}
