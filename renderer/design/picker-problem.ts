import { visible } from '../../shared/text';
import { formatCount } from './format';

const MOST_QUOTED = 60;

/** What a picker's typed text fits. */
export interface Fits {
  /** How many choices could be picked. */
  usable: number;
  /** Keys that are listed but cannot be picked, each as "Name: reason". */
  refused: string[];
  /** Whether it fits a key that is chosen already. */
  isChosen: boolean;
  /** Whether it fits any key of the keyring, offered here or not. */
  isKnown: boolean;
}

/** Why typed text is no choice yet, and what to do about it. */
export function describeUnresolved(text: string, { usable, refused, isChosen, isKnown }: Fits): string {
  if (text === '') return 'Nothing is chosen. Choose from the list.';
  const quoted = `“${visible(text.length > MOST_QUOTED ? `${text.slice(0, MOST_QUOTED)}…` : text)}”`;
  if (usable > 1) return `${quoted} has ${formatCount(usable)} matches. Choose one from the list.`;
  if (usable === 1) return `${quoted} is typed, but not chosen yet.`;
  if (refused.length > 0) return `${quoted} cannot be used (${refused[0]}). Choose another key.`;
  if (isChosen) return `${quoted} matches only what is chosen already.`;
  if (isKnown) return `${quoted} matches no key that can be used here. Choose one from the list.`;
  return `No key matches ${quoted}. Check the spelling, or import the key first.`;
}
