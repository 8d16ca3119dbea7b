import { decodeUtf8OrLatin1 } from '../../base/decode-text';
import { keygripOf } from '../../key-files/keygrip';
import type { Context } from '../../secrets/context';
import { agentDocument } from '../../secrets/documents';
import { derivedFromHeldKeys, type HeldKey } from '../../secrets/held-keys';
import { NoPinentry, type Pinentry } from '../../secrets/pinentry';
import { AssuanError } from '../assuan/errors';
import type { AssuanServer } from '../assuan/server';
import { parseOption } from '../assuan/syntax';
import { clientContext } from '../client-context';
import { peerProgram } from '../sockets/peer';

const MAX_PASSPHRASE_BYTES = 4096;

/** They describe the client's screen and language, or concern commands that are not served. */
const IGNORED_OPTIONS = [
  'agent-awareness',
  'allow-pinentry-notify',
  'cache-ttl-opt-preset',
  'display',
  'lc-ctype',
  'lc-messages',
  'pinentry-user-data',
  'putenv',
  's2k-count',
  'ttytype',
  'xauthority',
];

/**
 * By keygrip. Loose secrets are left out: a keygrip does not say which master gpg is acting for,
 * and anyone can bind another person's public key.
 */
export const gpgKeys = derivedFromHeldKeys((all): ReadonlyMap<string, HeldKey> => {
  const entries = all.flatMap((held) => {
    const keygrip = held.role === 'loose' ? null : keygripOf(held.key);
    return keygrip ? [[keygrip, held] as const] : [];
  });
  return new Map(entries);
});

export function parseKeygrip(word: string | undefined): string {
  if (word && /^[\da-f]{40}$/i.test(word)) return word.toUpperCase();
  throw new AssuanError('parameter', 'A keygrip has 40 hex digits.');
}

export function asksClient(server: AssuanServer): Pinentry {
  return {
    unattended: true,
    exclusive: true,
    async ask({ kind }) {
      if (kind === 'confirm' || kind === 'message')
        throw new NoPinentry('Only a passphrase can be asked of the client.');
      const bytes = await server.inquire('PASSPHRASE', MAX_PASSPHRASE_BYTES);
      return { outcome: 'ok', passphrase: decodeUtf8OrLatin1(bytes) };
    },
  };
}

/** What one client of the gpg socket has set. */
export class GpgSession {
  usesCacheForSigning = true;
  /** The client says that it acts for another machine or a browser. */
  isRestricted = false;
  private modePinentry: Pinentry | undefined;
  private terminal: string | undefined;
  private name = 'a GnuPG client';

  constructor(
    readonly context: Context,
    readonly server: AssuanServer,
    private readonly pinentryFor?: (terminal: string) => Pinentry,
  ) {}

  /** The context for a command that may ask the user. */
  asking(note?: string): Context {
    const { connection } = this.server;
    const { terminal, pinentryFor } = this;
    return clientContext(this.context, {
      signal: connection.signal,
      name: this.name,
      identify: async () => (this.name = (await peerProgram(connection))?.name ?? this.name),
      pinentry: this.modePinentry ?? (terminal ? pinentryFor?.(terminal) : undefined),
      note,
    });
  }

  key(keygrip: string | null): HeldKey {
    const held = keygrip && gpgKeys(this.context).get(keygrip);
    if (held) return held;
    throw new AssuanError('noSecretKey', 'No secret key');
  }

  refuseIfRestricted(): void {
    if (this.isRestricted) throw new AssuanError('forbidden', 'Not for a remote client.');
  }

  setOption(rest: string): void {
    const { name, value } = parseOption(rest);
    if (IGNORED_OPTIONS.includes(name)) return;
    this.refuseIfRestricted();
    if (name === 'ttyname') this.terminal = value;
    else if (name === 'use-cache-for-signing') this.usesCacheForSigning = Number(value) !== 0;
    else if (name === 'pinentry-mode') this.modePinentry = this.pinentryOfMode(value);
    else if (name !== 'pretend-request-origin') throw new AssuanError('unknownOption', 'Unknown option');
    else if (value === 'remote' || value === 'browser') this.isRestricted = true;
    else if (value !== 'none' && value !== 'local') throw new AssuanError('invalidValue', 'Unknown origin');
  }

  private pinentryOfMode(mode: string): Pinentry | undefined {
    const alone = { unattended: true, exclusive: true };
    switch (mode) {
      case 'ask':
      case 'default':
        return undefined;
      case 'cancel':
        return { ...alone, ask: () => Promise.resolve({ outcome: 'cancel' }) };
      case 'error':
        return { ...alone, ask: () => Promise.reject(new AssuanError('noPinentry', 'No pinentry')) };
      case 'loopback':
        if (this.context.keyring.read(agentDocument).allowLoopbackPinentry) return asksClient(this.server);
        throw new AssuanError('notSupported', 'The setting allow-loopback-pinentry is off.');
      default:
        throw new AssuanError('invalidValue', 'Unknown pinentry mode');
    }
  }
}
