import type { PublicKey } from '../pgp/public-key';
import type { UnlockedKey } from '../pgp/secret-key';

export interface OpenedSecret {
  key: UnlockedKey;
  comment: string | null;
}

/** One key of an SSH or PEM file. */
export interface FileKey {
  /** null where the file's passphrase hides even the public half, as in PEM. */
  key: PublicKey | null;
  comment: string | null;
  secret: {
    isProtected: boolean;
    /** null means a wrong passphrase. */
    open(passphrase: string): Promise<OpenedSecret | null>;
  } | null;
}

export function publicFileKey(key: PublicKey, comment: string | null = null): FileKey {
  return { key, comment, secret: null };
}

export function clearFileKey(opened: OpenedSecret): FileKey {
  const secret = { isProtected: false, open: (): Promise<OpenedSecret> => Promise.resolve(opened) };
  return { key: opened.key.key, comment: opened.comment, secret };
}

const LONGEST_COMMENT = 500;

/** One line, so that writing it after a key can never add a second key to an authorized_keys file. */
export function cleanComment(text: string): string | null {
  return (
    text
      .replace(/[\p{Cc}\u2028\u2029]+/gu, ' ')
      .trim()
      .slice(0, LONGEST_COMMENT) || null
  );
}
