import * as z from 'zod';
import { fileId, fingerprint, nothing, takes } from './call';
import type { ImportReport } from './exchange';

export interface GnupgSetting {
  label: string;
  /** GnuPG's value, in words. */
  value: string;
  /** False where the user's own choice in Keygrove stays. */
  applied: boolean;
}

/** What an import from GnuPG would do, or has done. */
export interface GnupgReport extends ImportReport {
  folder: string;
  /** Only those that differ between GnuPG and here. */
  settings: GnupgSetting[];
  /** How many keys need their passphrase to be taken over. */
  lockedKeys: number;
  /** How many keys or secrets of an earlier import have since been deleted here, and stay deleted. */
  deletedHere: number;
}

export interface SentToGnupg {
  folder: string;
  keys: { fingerprint: string; userId: string; changed: boolean; secret: boolean }[];
  /** How many ownertrust values were sent. */
  ownertrust: number;
  skipped: string[];
}

/** null stands for GNUPGHOME, else the platform's default. */
const folder = fileId.nullable();
const importArguments = z.strictObject({ folder, restoreDeleted: z.boolean() });

export const gnupgApi = {
  'gnupg.preview': takes(importArguments).returns<GnupgReport>(),
  'gnupg.import': takes(importArguments).returns<GnupgReport>(),
  /** Its path, for display. */
  'gnupg.folder': takes(z.strictObject({ folder })).returns<string>(),
  'gnupg.isInstalled': takes(nothing).returns<boolean>(),
  'gnupg.send': takes(
    z.strictObject({
      folder,
      fingerprints: z.array(fingerprint).min(1),
      secret: z.boolean(),
      ownertrust: z.boolean(),
    }),
  ).returns<SentToGnupg>(),
};

export interface GnupgEvents {}
