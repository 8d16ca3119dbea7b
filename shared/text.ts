const INVISIBLE = /[\p{Cc}\u061c\u200b\u200e\u200f\u2028-\u202e\u2060\u2066-\u2069\ufeff]/gu;

/** Spells out control, invisible and direction-override characters, so that foreign text cannot pose. */
export function visible(text: string): string {
  return text.replace(INVISIBLE, (character) => {
    const code = character.charCodeAt(0);
    return code < 0x100
      ? `\\x${code.toString(16).padStart(2, '0')}`
      : `\\u${code.toString(16).padStart(4, '0')}`;
  });
}

export interface UserIdParts {
  name: string;
  address: string | null;
}

/** Splits "Name (comment) <address>"; a comment stays with the name. */
export function splitUserId(userId: string): UserIdParts {
  const text = userId.trim();
  const open = text.lastIndexOf('<');
  const close = text.indexOf('>', open);
  if (open >= 0 && close > open + 1) {
    return {
      name: (text.slice(0, open) + text.slice(close + 1)).trim(),
      address: text.slice(open + 1, close),
    };
  }
  return /^[^\s@]+@[^\s@]+$/.test(text) ? { name: '', address: text } : { name: text, address: null };
}

export function groupFingerprint(fingerprint: string): string {
  return fingerprint.replace(/(.{4})(?=.)/g, '$1 ');
}

/** The 64-bit key ID: the end of a version 4 fingerprint, the start of a longer one. */
export function keyIdOf(fingerprint: string): string {
  return fingerprint.length === 40 ? fingerprint.slice(-16) : fingerprint.slice(0, 16);
}

/** Lower case without accents, so that "muller" finds "Müller". */
export function foldForSearch(text: string): string {
  return text.normalize('NFKD').replace(/\p{M}/gu, '').toLowerCase();
}

export function plural(count: number, noun: string, nouns: string = `${noun}s`): string {
  return `${count} ${count === 1 ? noun : nouns}`;
}
