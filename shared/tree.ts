/** The key tree, as `show --json` prints it and the window draws it. Times are ISO 8601 in UTC. */

export const TRUST_LEVELS = ['unknown', 'never', 'marginal', 'full', 'ultimate'] as const;
export type Trust = (typeof TRUST_LEVELS)[number];
export type Usage = 'sign' | 'encrypt' | 'auth';
export type Link = 'cross' | 'bound' | 'back' | 'filed' | 'none';
export type SecretState = 'present' | 'absent' | 'offline' | 'card';

export interface Tree {
  workingKey: string | null;
  masters: Master[];
  ghosts: Ghost[];
  orphans: Subkey[];
}

export interface Key {
  /** Upper-case hex. */
  fingerprint: string;
  /** As gpg spells it: "ed25519", "rsa4096". */
  algorithm: string;
  created: string;
  expires: string | null;
  /** Also true for a subkey of an expired master. */
  expired: boolean;
  revoked: boolean;
  secret: SecretState;
  /** Set where the secret is present and has no passphrase. */
  unprotected?: true;
  /** Why the key is too weak for new work, where it is. */
  weakness?: string;
  /** Why the key is used for nothing but decrypting: an impossible date, or no self-signature. */
  flaw?: string;
  usage: Usage[];
}

export interface UserId {
  text: string;
  revoked: boolean;
  /** null is (oo). */
  nestLevel: number | null;
  validity: Trust;
}

export interface Master extends Key {
  version: number;
  ownertrust: Trust;
  /** Set where the user has switched the key off for encryption. */
  disabled?: true;
  /** A sentence on each of its own signatures, and each revocation, that counts nowhere. */
  straySignatures?: string[];
  /** The primary one first. A version 6 key may have none. */
  userIds: UserId[];
  subkeys: Subkey[];
}

export interface Subkey extends Key {
  tag: string | null;
  link: Link;
  /** "SHA256:…", as `ssh-keygen -l` prints it. */
  sshFingerprint: string | null;
  /** Set where a loose key stands behind this row, alone or merged into a master's subkey. */
  loose?: LooseInfo;
}

export interface LooseInfo {
  /** The loose key's own fingerprint, which a merge leaves unchanged. */
  fingerprint: string;
  comment: string | null;
  /** Masters that bind this key material while none of them wins it. */
  claimedBy: string[];
}

export interface Ghost {
  userId: string;
  subkeys: Subkey[];
  /** Masters with exactly this user ID. */
  candidates: string[];
}

/** True where any secret of the key is here, on a card, or offline with its subkeys here. */
export function isOwn(master: Master): boolean {
  return master.secret !== 'absent';
}

export const LINK_ARROWS: Record<Link, string> = {
  cross: '<->',
  bound: '-->',
  back: '<--',
  filed: '...',
  none: '',
};
