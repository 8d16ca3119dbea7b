import { foldForSearch } from '../../shared/text';
import type { Ghost, Master, Subkey } from '../../shared/tree';
import { cached } from './items';

/** What one row can be found by, all in lower case. */
interface Haystack {
  words: string;
  fingerprints: string;
  sshFingerprints: string;
}

/** Shorter runs of hex or base64 occur in most fingerprints by chance. */
const SHORTEST_HEX = 4;
const SHORTEST_BASE64 = 10;

function haystack(userIds: string[], own: string, subkeys: Subkey[]): Haystack {
  let words = userIds.join('\n');
  let fingerprints = own;
  let sshFingerprints = '';
  for (const { tag, loose, fingerprint, sshFingerprint } of subkeys) {
    words += `\n${tag ?? ''}\n${loose?.comment ?? ''}`;
    fingerprints += ` ${fingerprint} ${loose?.fingerprint ?? ''}`;
    sshFingerprints += ` ${sshFingerprint ?? ''}`;
  }
  return {
    words: foldForSearch(words),
    fingerprints: fingerprints.toLowerCase(),
    sshFingerprints: sshFingerprints.toLowerCase(),
  };
}

const haystackOf = cached((source: Master | Ghost | Subkey): Haystack => {
  if ('userId' in source) return haystack([source.userId], '', []);
  if ('link' in source) return haystack([], '', [source]);
  const userIds = source.userIds.map(({ text }) => text);
  return haystack(userIds, source.fingerprint, source.subkeys);
});

function asHex(text: string): string | null {
  const digits = text.replace(/^0x/, '');
  return digits.length >= SHORTEST_HEX && /^[0-9a-f]+$/.test(digits) ? digits : null;
}

export type Matcher = (source: Master | Ghost | Subkey) => boolean;

/**
 * Every word must occur in a user ID, tag, comment or fingerprint, whatever its case and accents.
 * A master also matches through its subkeys; a ghost does not. null where there is nothing to look for.
 */
export function compileSearch(search: string): Matcher | null {
  const words = foldForSearch(search.replaceAll('…', ' ')).split(/\s+/).filter(Boolean);
  if (words.length === 0) return null;
  const spacedHex = words.length > 1 ? asHex(words.join('')) : null;
  const terms = words.map((word) => ({
    word,
    hex: asHex(word),
    isSsh: word.length >= SHORTEST_BASE64 || word.startsWith('sha256:'),
  }));
  return (source) => {
    const found = haystackOf(source);
    if (spacedHex && found.fingerprints.includes(spacedHex)) return true;
    for (const { word, hex, isSsh } of terms) {
      const occurs =
        found.words.includes(word) ||
        (hex !== null && found.fingerprints.includes(hex)) ||
        (isSsh && found.sshFingerprints.includes(word));
      if (!occurs) return false;
    }
    return true;
  };
}

/** Indexes in idle time, so that the first keystroke is as quick as the rest. Returns what stops it. */
export function prepareSearch(masters: readonly Master[]): () => void {
  const waiting = masters.values();
  let handle = requestIdleCallback(function index(deadline) {
    while (deadline.timeRemaining() > 1) {
      const next = waiting.next();
      if (next.done) return;
      haystackOf(next.value);
    }
    handle = requestIdleCallback(index);
  });
  return () => cancelIdleCallback(handle);
}
