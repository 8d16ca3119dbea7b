/** What the pinentry shows and answers. Only the pinentry's own window ever sees these. */

export interface PromptKey {
  fingerprint: string;
  /** The owner's user ID, or a loose key's comment. */
  label: string;
  algorithm: string;
}

interface PromptBase {
  /** Who asks: "Keygrove", "keygrove on the command line", "ssh (to example.org)". */
  requester: string;
  title: string;
  /** Why, as plain text that may hold line breaks. */
  description: string;
  key?: PromptKey;
  /** What was wrong with the last answer. */
  error?: string;
  okLabel?: string;
  cancelLabel?: string;
  /** After this long the answer is `timeout`. Without it the prompt waits. */
  timeoutSeconds?: number;
}

export interface PassphrasePrompt extends PromptBase {
  kind: 'passphrase';
  /** The field's label, where it is not "Passphrase". */
  label?: string;
}

/** Asked twice, with a strength meter and a generator. */
export interface NewPassphrasePrompt extends PromptBase {
  kind: 'new-passphrase';
  label?: string;
  allowEmpty: boolean;
}

export interface ConfirmPrompt extends PromptBase {
  kind: 'confirm';
  /** Adds a third button, which answers `declined`. */
  declineLabel?: string;
}

export interface MessagePrompt extends PromptBase {
  kind: 'message';
}

export type Prompt = PassphrasePrompt | NewPassphrasePrompt | ConfirmPrompt | MessagePrompt;

/** `passphrase` is empty for a confirmation or a message. */
export type Answer = { outcome: 'ok'; passphrase: string } | { outcome: 'cancel' | 'declined' | 'timeout' };

/** The prompt at the head of the queue. */
export interface ShownPrompt {
  id: number;
  prompt: Prompt;
  /** Milliseconds since 1970 at which it times out. */
  deadline: number | null;
  /** How many more wait behind it. */
  waiting: number;
}

/** What the pinentry's preload puts at `window.pinentry`. */
export interface PinentryBridge {
  /** Calls the listener now and on every change; null means that nothing is being asked. */
  watch(listener: (shown: ShownPrompt | null) => void): void;
  /** Sizes the window to the drawn prompt, and shows it. */
  fit(id: number, height: number): void;
  answer(id: number, answer: Answer): void;
}
