/** The forms of SSH and PEM files, and the rules for loose keys that the window checks as the user types. */

export const PUBLIC_FORMATS = ['openssh', 'rfc4716', 'spki'] as const;
export const PRIVATE_FORMATS = ['openssh', 'pkcs8', 'pkcs1', 'sec1'] as const;
export type PublicFormat = (typeof PUBLIC_FORMATS)[number];
export type PrivateFormat = (typeof PRIVATE_FORMATS)[number];
export type KeyFileFormat = PublicFormat | PrivateFormat;

/** These formats turn a passphrase into a key with one round of MD5. */
export function hasOnlyLegacyProtection(format: string): boolean {
  return format === 'pkcs1' || format === 'sec1';
}

/** Where a loose key is filed. null is Orphans. */
export type Place = { ghost: string } | { master: string } | null;

export const COMMON_TAGS = ['ssh-client', 'ssh-server', 'tor', 'ipsec'] as const;

/** A tag is one word, without the characters that set the parts of a SPEC apart. */
export function isTag(text: string): boolean {
  return /^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_.+@-]{0,63}$/u.test(text);
}

export const TAG_RULE = 'A tag is one word of up to 64 letters, digits and the signs - _ . + @';

/** Whether a key came from an SSH or PEM file, which has no creation time. */
export function isUndated({ created }: { created: string }): boolean {
  return created === '1970-01-01T00:00:01Z';
}
