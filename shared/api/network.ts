import * as z from 'zod';
import type { Master } from '../tree';
import { type FileHandle, fileId, fingerprint, nothing, shortText, takes } from './call';
import type { ImportEntry, ImportReport } from './exchange';

export interface NetworkSettings {
  keyserver: string;
  /** Whether an address is looked for in its domain's Web Key Directory. */
  wkd: boolean;
  /** "system", "none" or a URL, with any password masked. */
  proxy: string;
  timeoutSeconds: number;
  /** 0 where periodic refresh is off. */
  refreshDays: number;
  /** The subjects of the extra certificate authorities. */
  authorities: string[];
}

export const ORIGIN_KINDS = ['keyserver', 'wkd', 'url', 'gnupg', 'file'] as const;

export interface Origin {
  kind: (typeof ORIGIN_KINDS)[number];
  /** The keyserver, the address that was looked up, the URL, the GnuPG folder or the file. */
  source: string;
}

/** Times are ISO 8601 in UTC. */
export interface KeyHistory {
  origin: (Origin & { added: string }) | null;
  /** When a server last delivered the key. */
  refreshed: string | null;
  /** When a refresh last asked for it, found or not. */
  checked: string | null;
}

/** A key from the network, as it would be once imported. */
export interface FoundKey extends Master {
  status: ImportEntry['status'];
  changes: string[];
  origin: Origin;
}

export interface Findings {
  keys: FoundKey[];
  /** What was left out or could not be asked, each with the cause. */
  skipped: string[];
  notes: string[];
}

export interface RefreshEntry {
  fingerprint: string;
  userId: string;
  outcome: 'updated' | 'unchanged' | 'not-found' | 'failed';
  /** What changed: "Revoked", "New subkey ed25519 A1C4…". */
  news: string[];
  /** Whether the news holds a revocation of the key or a part of it. */
  revocation: boolean;
  /** The sources that could not be asked, each as its cause. */
  failures: string[];
}

export interface Published {
  fingerprint: string;
  /** Only a verifying keyserver reports addresses; it needs `token` to send its mails. */
  verification: { token: string; addresses: AddressState[] } | null;
}

export interface AddressState {
  address: string;
  state: 'unpublished' | 'pending' | 'published' | 'revoked';
}

export interface PublishPlan {
  keyserver: string;
  /** Whether the server publishes an address only after its owner confirms it by mail. */
  verifies: boolean;
  keys: { fingerprint: string; name: string; userIds: string[]; photos: number; own: boolean }[];
}

export const WKD_METHODS = ['both', 'advanced', 'direct'] as const;

export interface WkdCandidate {
  fingerprint: string;
  userId: string;
  addresses: string[];
  /** Whether it is exported without being named: an own key, a fully valid one, or a revoked one. */
  suggested: boolean;
}

export interface WkdExport {
  /** The `.well-known/openpgpkey` folder. */
  folder: string;
  addresses: { address: string; file: string; fingerprints: string[] }[];
  /** Key files of an earlier export that this one did not write. */
  stale: string[];
}

const fingerprints = z.array(fingerprint).min(1);

export const networkApi = {
  'network.settings': takes(nothing).returns<NetworkSettings>(),
  'network.changeSettings': takes(
    z
      .strictObject({
        keyserver: shortText,
        wkd: z.boolean(),
        proxy: shortText,
        timeoutSeconds: z.number(),
        refreshDays: z.number(),
        /** A PEM file of certificate authorities; null removes them. */
        authorities: fileId.nullable(),
      })
      .partial(),
  ).returns<void>(),
  /** `query` is an address, a fingerprint, a key ID, a name or a URL. Nothing is stored. */
  'network.lookUp': takes(z.strictObject({ query: shortText })).returns<Findings & { token: string }>(),
  'network.import': takes(z.strictObject({ token: shortText, fingerprints })).returns<ImportReport>(),
  /** null refreshes every key. */
  'network.refresh': takes(z.strictObject({ fingerprints: fingerprints.nullable() })).returns<
    RefreshEntry[]
  >(),
  'network.planPublish': takes(z.strictObject({ fingerprints })).returns<PublishPlan>(),
  /** `keyserver` is the one that the user agreed to. */
  'network.publish': takes(z.strictObject({ fingerprint, keyserver: shortText })).returns<Published>(),
  'network.requestVerification': takes(
    z.strictObject({
      keyserver: shortText,
      token: z.string().max(65_536),
      addresses: z.array(shortText).min(1),
    }),
  ).returns<AddressState[]>(),
  'network.history': takes(z.strictObject({ fingerprint })).returns<KeyHistory>(),
  'network.wkdCandidates': takes(z.strictObject({ domain: shortText })).returns<WkdCandidate[]>(),
  'network.exportWkd': takes(
    z.strictObject({
      domain: shortText,
      folder: fileId,
      fingerprints,
      method: z.enum(WKD_METHODS),
      prune: z.boolean(),
    }),
  ).returns<WkdExport & { handle: FileHandle }>(),
};

export interface NetworkEvents {}
