import * as z from 'zod';
import type { Notice, Undoable } from '../activity';
import type { Ghost, Master, Subkey } from '../tree';
import { fingerprint, nothing, shortText, takes } from './call';

/** The tree comes in pages of what changed, so that a large keyring never stalls the window. */
export interface TreePage {
  /** Pass as `since` for the next page, or after the next `keyring.changed`. */
  cursor: string;
  /** New and changed masters. The first pages hold the top of the tree. */
  masters: Master[];
  workingKey: string | null;
  /** On the last page only. A master that `order` leaves out is gone. */
  rest?: { order: string[]; ghosts: Ghost[]; orphans: Subkey[] };
}

export interface Certification {
  issuer: string;
  issuerName: string;
  created: string;
  expires: string | null;
  local: boolean;
  /** 0 to 3: how carefully the issuer says the identity was checked. */
  level: number;
  /** Why it does not count, or null where it does. */
  ignoredBecause: string | null;
}

export interface KeyDetails {
  userIds: { text: string; certifications: Certification[]; unknownIssuers: number }[];
  revocation: { created: string; reason: string; text: string } | null;
  /** Where the revocation certificate made with the key is kept, if there is one. */
  revocationCertificate: string | null;
}

export interface ChainStep {
  fingerprint: string;
  /** The user ID that the step before certified; for the working key, its primary one. */
  userId: string;
  /** When the step before certified it; null for the working key. */
  certified: string | null;
}

export interface NestReason {
  nestLevel: number | null;
  /** From the working key to the user ID asked about. Empty where there is no path. */
  chain: ChainStep[];
  /** One sentence: how the level comes about, or what is missing. */
  summary: string;
}

export const keyringApi = {
  'keyring.tree': takes(z.strictObject({ since: shortText.nullable() })).returns<TreePage>(),
  'keyring.details': takes(z.strictObject({ fingerprint })).returns<KeyDetails>(),
  'keyring.nestReason': takes(z.strictObject({ fingerprint, userId: shortText })).returns<NestReason>(),
  'keyring.setWorkingKey': takes(z.strictObject({ fingerprint })).returns<Undoable>(),
  'keyring.undo': takes(z.strictObject({ undoToken: shortText })).returns<void>(),
  /** Notices raised since the last call; `keyring.notices` the event says when there are some. */
  'keyring.takeNotices': takes(nothing).returns<Notice[]>(),
  'keyring.settings': takes(nothing).returns<{ home: string; maxNestLevel: number }>(),
  'keyring.setMaxNestLevel': takes(
    z.strictObject({ level: z.number().int().min(0).max(32) }),
  ).returns<void>(),
};

export interface KeyringEvents {
  /** Keys, settings or the verdicts on them changed, here or from outside. */
  'keyring.changed': null;
  'keyring.notices': null;
}
