import { hasCode, toFailure } from '../../../shared/errors';
import type { Context } from '../secrets/context';
import { NoPinentry, type Pinentry } from '../secrets/pinentry';

export interface Client {
  signal: AbortSignal;
  /** What to call it until `identify` has run. */
  name: string;
  /** Slow, so it runs only where the user is asked something. */
  identify(): Promise<string>;
  pinentry?: Pinentry;
  /** The client's own words, shown under ours. */
  note?: string;
}

/** The context for one request from a socket: its prompts name the client, and close when it leaves. */
export function clientContext(base: Context, client: Client): Context {
  const { signal, name, note, pinentry = base.pinentry } = client;
  const context: Context = {
    ...base,
    signal,
    requester: name,
    pinentry: {
      unattended: pinentry.unattended,
      exclusive: pinentry.exclusive,
      async ask(prompt, withdrawn) {
        if (!pinentry.unattended) context.requester = await client.identify();
        const description = note ? `${prompt.description}\n\n${note}` : prompt.description;
        return pinentry.ask({ ...prompt, description, requester: context.requester }, withdrawn);
      },
    },
  };
  return context;
}

/** Clients show little more than "refused", so the user hears the cause from us, unless it was their own no. */
export function reportRefusal(context: Context, what: string, error: unknown): void {
  if (hasCode(error, 'cancelled') && !(error instanceof NoPinentry)) return;
  const { message, hint } = toFailure(error);
  context.notify({ level: 'warning', message: [what, message, hint].join(' ').trim() });
}
