import { decodeText } from '../base/decode-text';

/** Unsupported kinds match too: the reader then names them, which helps more than an offer to encrypt. */
const KEY_FILE_MARKS = [
  /-----BEGIN (?:(?:OPENSSH|RSA|DSA|EC|ENCRYPTED) )?(?:PRIVATE|PUBLIC) KEY-----/,
  /---- BEGIN SSH2 (?:PUBLIC|ENCRYPTED PRIVATE) KEY ----/,
  /^[\s>]{0,40}(?:PuTTY-User-Key-File-\d+:|SSH PRIVATE KEY FILE FORMAT 1\.1)/,
  /(?:^|\s)(?:ssh|ecdsa|sk)-[\w@.-]{3,60}\s{1,8}AAAA[A-Za-z0-9+/]{20}/,
];

/** Whether a file's first bytes are those of an SSH or PEM key file, however it was saved. */
export function looksLikeKeyFile(head: Buffer): boolean {
  const text = decodeText(head).replaceAll('\u00a0', ' ');
  return KEY_FILE_MARKS.some((mark) => mark.test(text));
}
