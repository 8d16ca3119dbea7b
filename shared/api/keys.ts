import * as z from 'zod';
import type { Undoable } from '../activity';
import type { PreferenceLists } from '../preferences';
import type { BackupState } from './backup';
import { fileId, fingerprint, fingerprints, onKey, shortText, takes } from './call';

export type RevocationReason = 'none' | 'superseded' | 'compromised' | 'retired';

export interface ExpiryResult extends Undoable {
  expires: string | null;
  subkeys: string[];
}

export interface ShownNotation {
  /** With neither of these, it is on the key as a whole. */
  userId: string | null;
  subkey: string | null;
  name: string;
  /** In hexadecimal where it is `binary`. */
  value: string;
  binary: boolean;
}

export interface KeyProperties {
  preferences: PreferenceLists;
  keyserver: string | null;
  notations: ShownNotation[];
  /** `jpeg` is in base64, and null for an attribute that is no image. */
  photos: { number: number; revoked: boolean; jpeg: string | null }[];
  revokers: { fingerprint: string; userId: string | null; sensitive: boolean }[];
  /** The key whose secret is here and can revoke this one: itself, or a designated revoker. */
  revocableBy: string | null;
  hasSavedRevocation: boolean;
  /** Certifications by own keys that have not been revoked. */
  ownCertifications: { issuer: string; userIds: string[] }[];
  /** The subkeys that a change of expiry takes along, unless told otherwise. */
  subkeysToExtend: string[];
  weakSelfSignatures: boolean;
  backup: BackupState;
}

const usage = z.array(z.enum(['sign', 'encrypt', 'auth'])).max(3);
/** "2y", a date, or "never". */
const expire = shortText;
const userIds = z.array(shortText).min(1);
/** A user ID's text, or a photo's number. */
const user = z.union([shortText, z.number().int().min(1)]);
const grounds = { reason: z.enum(['none', 'superseded', 'compromised', 'retired']), text: shortText };

type Removal = Undoable & { what: string };

export const keysApi = {
  'keys.generate': takes(
    z.strictObject({
      userId: shortText,
      algorithm: shortText,
      expire,
      v6: z.boolean(),
      usage: usage.optional(),
      subkeys: usage.optional(),
    }),
  ).returns<{ fingerprint: string; revocationCertificate: string }>(),
  /** Returns the fingerprints of the new keys. */
  'keys.generateFromFile': takes(z.strictObject({ file: fileId })).returns<string[]>(),
  'keys.properties': takes(onKey({})).returns<KeyProperties>(),

  /** The master and its live subkeys, unless told otherwise. */
  'keys.setExpiry': takes(
    onKey({ expire, master: z.boolean().optional(), subkeys: z.array(fingerprint).optional() }),
  ).returns<ExpiryResult>(),
  /** The pinentry asks for the old passphrase and the new one. */
  'keys.changePassphrase': takes(onKey({ keys: fingerprints.optional() })).returns<{ protected: boolean }>(),
  /** Reissues SHA-1 self-signatures with a strong hash. */
  'keys.strengthen': takes(onKey({})).returns<Undoable>(),
  'keys.addSubkey': takes(onKey({ algorithm: shortText, usage, expire, tag: shortText.optional() })).returns<
    Undoable & { subkey: string }
  >(),
  'keys.changeUsage': takes(onKey({ subkey: fingerprint.optional(), usage })).returns<Undoable>(),
  'keys.addUserId': takes(onKey({ userId: shortText, primary: z.boolean() })).returns<Undoable>(),
  'keys.setPrimaryUserId': takes(onKey({ userId: shortText })).returns<Undoable>(),
  'keys.addPhoto': takes(onKey({ file: fileId })).returns<Undoable>(),
  'keys.setPreferences': takes(onKey({ algorithms: shortText, keyserver: shortText })).returns<Undoable>(),
  'keys.editNotations': takes(
    onKey({
      add: z.array(shortText).optional(),
      remove: z.array(shortText).optional(),
      userIds: userIds.optional(),
    }),
  ).returns<Undoable>(),
  'keys.addRevoker': takes(onKey({ revoker: fingerprint, sensitive: z.boolean() })).returns<Undoable>(),

  /** As the key itself, or as its designated revoker. */
  'keys.revoke': takes(onKey(grounds)).returns<Undoable>(),
  'keys.revokeWithSaved': takes(onKey({})).returns<Undoable>(),
  'keys.saveRevocation': takes(onKey({ ...grounds, file: fileId })).returns<void>(),
  'keys.revokeSubkey': takes(onKey({ subkey: fingerprint, ...grounds })).returns<Undoable>(),
  'keys.revokeUser': takes(onKey({ user, text: shortText })).returns<Undoable>(),

  'keys.certify': takes(
    onKey({
      userIds,
      local: z.boolean(),
      issuer: fingerprint.optional(),
      level: z.number().optional(),
      expire: expire.optional(),
      trust: z
        .strictObject({
          depth: z.number(),
          amount: z.enum(['marginal', 'full']),
          domain: shortText.optional(),
        })
        .optional(),
    }),
  ).returns<Undoable>(),
  'keys.revokeCertification': takes(
    onKey({ issuer: fingerprint, userIds, text: shortText }),
  ).returns<Undoable>(),

  'keys.delete': takes(z.strictObject({ fingerprints })).returns<Undoable & { wasWorkingKey: boolean }>(),
  /** Keeps the public key. With `only`, the secret of just that master or subkey goes. */
  'keys.deleteSecret': takes(onKey({ only: fingerprint.optional() })).returns<Removal>(),
  'keys.deleteSubkey': takes(onKey({ subkey: fingerprint })).returns<Removal>(),
  'keys.deleteUser': takes(onKey({ user })).returns<Removal>(),
  'keys.clean': takes(onKey({ minimal: z.boolean() })).returns<Removal>(),
};

export interface KeysEvents {}
