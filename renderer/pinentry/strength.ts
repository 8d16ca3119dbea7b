import { ZxcvbnFactory } from '@zxcvbn-ts/core';
import { adjacencyGraphs, dictionary } from '@zxcvbn-ts/language-common';

/** Six of 7,776 words: 77 bits. */
const GENERATED_WORDS = 6;
/** Estimation slows down with length, and what comes later cannot make a passphrase weaker. */
const RATED_LENGTH = 64;
/** A key file can be attacked offline, so the bar is far higher than zxcvbn's own for web logins. */
const STRONG_LOG10_GUESSES = 16;

export interface Rating {
  fraction: number;
  verdict: string;
  tone: 'danger' | 'warning' | 'success';
  advice: string;
}

const estimator = new ZxcvbnFactory({ dictionary, graphs: adjacencyGraphs });

/** `owner`: the key's user ID, whose words an attacker tries first. */
export function ratePassphrase(passphrase: string, owner: string): Rating {
  const ownWords = owner.split(/[^\p{L}\p{N}]+/u).filter(Boolean);
  const { guessesLog10 } = estimator.check(passphrase.slice(0, RATED_LENGTH), ownWords);
  const fraction = Math.max(0.04, Math.min(1, guessesLog10 / STRONG_LOG10_GUESSES));
  if (fraction < 0.55)
    return { fraction, tone: 'danger', verdict: 'Weak', advice: 'A computer would guess it quickly.' };
  if (fraction < 1) return { fraction, tone: 'warning', verdict: 'Fair', advice: 'Add another word or two.' };
  return { fraction, tone: 'success', verdict: 'Strong', advice: 'Keep it safe: it cannot be recovered.' };
}

function pick(words: string[]): string {
  for (;;) {
    // An index past the end is drawn again, which keeps every word equally likely.
    const [index = Infinity] = crypto.getRandomValues(new Uint16Array(1));
    const word = words[index];
    if (word !== undefined) return word;
  }
}

export function generatePassphrase(): string {
  return Array.from({ length: GENERATED_WORDS }, () => pick(dictionary['diceware-common'])).join(' ');
}
