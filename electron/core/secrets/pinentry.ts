import { KeygroveError } from '../../../shared/errors';
import type { Answer, Prompt } from '../../../shared/prompt';

/** Whatever can ask the user: the app's dialog, a terminal, or a passphrase file. */
export interface Pinentry {
  /** Prompts queue. Aborting withdraws the prompt, which then answers `cancel`. */
  ask(prompt: Prompt, signal: AbortSignal): Promise<Answer>;
  /** True where asking again would only give the same answer. */
  readonly unattended?: boolean;
  /** True where it answers for one client alone, so that no other request waits for it or shares its refusal. */
  readonly exclusive?: boolean;
}

/** There is nobody to ask. It denies like a cancel, and gpg has an error code of its own for it. */
export class NoPinentry extends KeygroveError {
  constructor(message: string, hint?: string) {
    super('cancelled', message, hint);
  }
}
