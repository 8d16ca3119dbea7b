import * as z from 'zod';
import type { Undoable } from '../activity';
import type { Failure } from '../errors';
import type { MessageReport, PacketInfo } from '../messages';
import type { RestoreReport } from './backup';
import { type FileHandle, fileId, fingerprint, longText, nothing, shortText, takes } from './call';

export type JobAction = 'encrypt' | 'sign' | 'decrypt' | 'verify' | 'restore';

/** Who can open what was encrypted. */
export interface Readers {
  keys: { fingerprint: string; userId: string; isOwn: boolean }[];
  passphrase: boolean;
}

/** One file in the queue. The queue lives in the engine, so it runs on while the window is closed. */
export interface FileJob {
  id: number;
  action: JobAction;
  file: FileHandle;
  state: 'waiting' | 'running' | 'done' | 'failed' | 'cancelled';
  progress?: { done: number; total: number | null; bytesPerSecond: number | null };
  output?: FileHandle;
  /** For a detached signature: both of its files. */
  pair?: { signature: FileHandle; data: FileHandle };
  report?: MessageReport;
  failure?: Failure;
  readers?: Readers;
  /** What was left out, or done otherwise than asked. */
  warnings?: string[];
  /** The name that exists is another job's file, so it cannot be replaced. */
  isNameHeld?: boolean;
  /** A later job has replaced its output. */
  isSuperseded?: boolean;
  /** It turned out to be a backup, and waits for `files.restore`. */
  isBackup?: boolean;
  restored?: RestoreReport;
  /** Its output holds keys, which are not imported. */
  keys?: 'public' | 'secret';
}

export interface RecipientVerdict {
  /** How many keys the message would be encrypted to. */
  keys: number;
  refusals: Failure[];
  /** Recipients that are not valid, each with the reason. */
  doubts: string[];
  warnings: string[];
}

export interface RecipientGroup {
  name: string;
  /** Fingerprints; a name that fits no single key stays as it was stored. */
  members: string[];
}

export interface FileChoices {
  groups: RecipientGroup[];
  /** Fingerprints and "group:NAME", the latest first. */
  recentRecipients: string[];
  armor: boolean;
  sign: boolean;
}

const files = z.array(fileId).min(1);
const job = z.number().int();
const audience = {
  recipients: z.array(shortText),
  /** By fingerprint, the user ID that a key was shown under. That one is judged. */
  pickedAs: z.record(fingerprint, z.string()).optional(),
  toSelf: z.boolean(),
};

const encryption = z.strictObject({
  ...audience,
  hideRecipients: z.boolean(),
  passphrase: z.boolean(),
  signer: fingerprint.nullable(),
  /** The user has seen that some recipients are not valid. */
  acceptDoubts: z.boolean(),
});
const signature = z.strictObject({ signer: fingerprint, form: z.enum(['detached', 'inline', 'clear']) });
const writing = { files, armor: z.boolean(), folder: fileId.optional() };

/** What the user can decide after a job has failed. */
const remedy = z.strictObject({
  existing: z.enum(['replace', 'keep-both']).optional(),
  folder: fileId.optional(),
  /** The file that a detached signature signs. */
  data: fileId.optional(),
  allowUnprotected: z.boolean().optional(),
  ignoreBadSignature: z.boolean().optional(),
});

export type EncryptionChoice = z.output<typeof encryption>;
export type SignatureChoice = z.output<typeof signature>;
export type Remedy = z.output<typeof remedy>;

export const filesApi = {
  'files.classify': takes(z.strictObject({ files: z.array(fileId) })).returns<ClassifiedFile[]>(),
  'files.choices': takes(nothing).returns<FileChoices>(),
  'files.checkRecipients': takes(z.strictObject(audience)).returns<RecipientVerdict>(),
  'files.saveGroup': takes(
    z.strictObject({ name: shortText, members: z.array(shortText), replaces: shortText.nullable() }),
  ).returns<Undoable>(),
  'files.deleteGroup': takes(z.strictObject({ name: shortText })).returns<Undoable>(),

  /** Like `files.sign`, it returns once the passphrases are given and the files are queued. */
  'files.encrypt': takes(z.strictObject({ ...writing, encryption })).returns<void>(),
  'files.sign': takes(z.strictObject({ ...writing, signature })).returns<void>(),
  /** Queues whatever can be decrypted or verified, and returns the other files. */
  'files.open': takes(z.strictObject({ files })).returns<string[]>(),
  /** Queues the writing out of a signed file's content. */
  'files.extract': takes(z.strictObject({ file: fileId })).returns<void>(),
  'files.jobs': takes(nothing).returns<FileJob[]>(),
  'files.cancel': takes(z.strictObject({ jobs: z.array(job) })).returns<void>(),
  'files.retry': takes(z.strictObject({ jobs: z.array(job), remedy })).returns<void>(),
  /** Restores the backup that a job has found, with the passphrase that opened it. */
  'files.restore': takes(z.strictObject({ job })).returns<RestoreReport>(),
  /** Takes ended jobs off the list. */
  'files.dismiss': takes(z.strictObject({ jobs: z.array(job) })).returns<void>(),

  'files.classifyText': takes(z.strictObject({ text: longText })).returns<ContentKind>(),
  'files.encryptText': takes(z.strictObject({ text: longText, encryption })).returns<{
    text: string;
    readers: Readers;
  }>(),
  'files.signText': takes(z.strictObject({ text: longText, signer: fingerprint })).returns<string>(),
  /** `text` is null where it is withheld for a bad signature. */
  'files.openText': takes(z.strictObject({ text: longText, allowUnprotected: z.boolean() })).returns<{
    text: string | null;
    report: MessageReport;
  }>(),
  /** The number of characters that the tray has set aside to be encrypted, once; else null. */
  'files.takeClipboardRequest': takes(nothing).returns<number | null>(),
  /** Encrypts that text and puts the result on the clipboard. null forgets it. */
  'files.encryptClipboard': takes(
    z.strictObject({ encryption: encryption.nullable() }),
  ).returns<Readers | null>(),

  'files.inspect': takes(
    z.strictObject({
      source: z.union([
        z.strictObject({ file: fileId }),
        z.strictObject({ text: longText }),
        z.strictObject({ fingerprint }),
      ]),
      decrypt: z.boolean(),
    }),
  ).returns<{ packets: PacketInfo[]; isCut: boolean; failure: Failure | null }>(),
};

export interface FilesEvents {
  /** New or changed jobs. */
  'files.jobsChanged': FileJob[];
  /** The queue has run empty. These jobs have ended since it last did. */
  'files.finished': FileJob[];
  'files.clipboardRequest': null;
}

/** What a file holds, judged by its content. */
export type ContentKind = 'keyring' | 'key-file' | 'encrypted' | 'signed' | 'signature' | 'other';

export interface ClassifiedFile extends FileHandle {
  kind: ContentKind;
}
