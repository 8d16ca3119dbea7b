import type { Answer, Prompt } from '../../../shared/prompt';

/** Whatever can ask the user: the app's dialog, a terminal, or a passphrase file. */
export interface Pinentry {
  /** Prompts queue. Aborting withdraws the prompt, which then answers `cancel`. */
  ask(prompt: Prompt, signal: AbortSignal): Promise<Answer>;
  /** True where asking again would only give the same answer. */
  readonly unattended?: boolean;
}
