import type { Answer, Prompt, ShownPrompt } from '../../shared/prompt';
import type { Pinentry } from '../core/secrets/pinentry';

/** The longest delay that `setTimeout` honours. */
const MAX_DELAY_MS = 2 ** 31 - 1;

interface Entry {
  id: number;
  prompt: Prompt;
  deadline: number | null;
  timer?: NodeJS.Timeout;
  resolve(answer: Answer): void;
}

/** What the page sent, if it is an answer that the prompt allows. */
function checkAnswer(prompt: Prompt, sent: unknown): Answer | undefined {
  const { outcome, passphrase } = Object(sent) as Record<string, unknown>;
  if (outcome === 'cancel') return { outcome };
  if (outcome === 'declined')
    return prompt.kind === 'confirm' && prompt.declineLabel ? { outcome } : undefined;
  if (outcome !== 'ok' || typeof passphrase !== 'string') return undefined;
  if (prompt.kind === 'confirm' || prompt.kind === 'message') return { outcome, passphrase: '' };
  if (prompt.kind === 'new-passphrase' && !prompt.allowEmpty && passphrase === '') return undefined;
  return { outcome, passphrase };
}

/** One prompt at a time, in order of arrival. A prompt's time runs only while it is shown. */
export class PromptQueue implements Pinentry {
  private entries: Entry[] = [];
  private lastId = 0;

  constructor(private readonly onChange: () => void) {}

  get shown(): ShownPrompt | null {
    const [head] = this.entries;
    if (!head) return null;
    return { id: head.id, prompt: head.prompt, deadline: head.deadline, waiting: this.entries.length - 1 };
  }

  async ask(prompt: Prompt, signal: AbortSignal): Promise<Answer> {
    if (signal.aborted) return { outcome: 'cancel' };
    const id = ++this.lastId;
    const withdraw = (): void => this.finish(id, { outcome: 'cancel' });
    signal.addEventListener('abort', withdraw);
    const answer = await new Promise<Answer>((resolve) => {
      this.entries.push({ id, prompt, deadline: null, resolve });
      this.changed();
    });
    signal.removeEventListener('abort', withdraw);
    return answer;
  }

  /** Only the prompt being shown can be answered, so a late click never lands on the next one. */
  answer(id: unknown, sent: unknown): void {
    const [head] = this.entries;
    const answer = head && head.id === id ? checkAnswer(head.prompt, sent) : undefined;
    if (head && answer) this.finish(head.id, answer);
  }

  private finish(id: number, answer: Answer): void {
    const entry = this.entries.find((each) => each.id === id);
    if (!entry) return;
    clearTimeout(entry.timer);
    this.entries = this.entries.filter((each) => each !== entry);
    entry.resolve(answer);
    this.changed();
  }

  private changed(): void {
    const [head] = this.entries;
    if (head?.prompt.timeoutSeconds && head.deadline === null) {
      const delay = Math.min(head.prompt.timeoutSeconds * 1000, MAX_DELAY_MS);
      head.deadline = Date.now() + delay;
      head.timer = setTimeout(() => this.finish(head.id, { outcome: 'timeout' }), delay);
    }
    this.onChange();
  }
}
