import type { Context } from '../../secrets/context';
import type { Pinentry } from '../../secrets/pinentry';
import { AssuanError, ErrorSource } from '../assuan/errors';
import { AssuanServer, type Handler } from '../assuan/server';
import { parseArguments } from '../assuan/syntax';
import { reportRefusal } from '../client-context';
import type { Connection } from '../sockets/connection';
import { gpgconf } from './gpgconf';
import { keyCommands } from './key-commands';
import { passphraseCommands } from './passphrase-commands';
import { gpgKeys, GpgSession } from './session';

export interface GpgAgentOptions {
  socketPaths(): { gpg?: string; ssh?: string };
  /** Where the host may have no other way to ask: on the terminal that gpg names. */
  pinentryFor?(terminal: string): Pinentry;
}

/** The release whose protocol is served. */
const PROTOCOL_VERSION = '2.2.40';
/** The most that OpenPGP can state; gpg uses it for passphrase-only encryption. */
const S2K_COUNT = 65_011_712;

const GET_PASSPHRASE_FLAGS = ['repeat', 'newsymkey'];

function refusing(names: string, error: AssuanError): Record<string, AssuanError> {
  return Object.fromEntries(names.split(' ').map((name) => [name, error]));
}

const REFUSALS = {
  ...refusing(
    'EXPORT_KEY KEYWRAP_KEY GET_SECRET',
    new AssuanError('forbidden', 'Secrets never leave Keygrove through a socket.'),
  ),
  ...refusing(
    'GENKEY IMPORT_KEY DELETE_KEY PASSWD KEYTOCARD KEYTOTPM KEYATTR PUT_SECRET MARKTRUSTED ISTRUSTED LISTTRUSTED',
    new AssuanError('notSupported', 'Keys are managed in Keygrove.'),
  ),
  ...refusing('SCD LEARN', new AssuanError('noSmartcardDaemon', 'No SmartCard daemon')),
};

/** Stands in for gpg-agent. */
export class GpgAgent {
  private keyEvents = 0;
  private knownKeygrips = '';
  private version: Promise<string> | undefined;

  constructor(
    private readonly context: Context,
    private readonly options: GpgAgentOptions,
  ) {}

  async serve(connection: Connection): Promise<void> {
    await this.context.keyring.refreshIfMarked();
    const server = new AssuanServer(connection);
    const session = new GpgSession(this.context, server, this.options.pinentryFor);
    const forget = (): void => {
      session.refuseIfRestricted();
      this.context.cache.clear();
    };
    const commands: Record<string, Handler> = {
      ...keyCommands(session),
      ...passphraseCommands(session),
      OPTION: (rest) => session.setOption(rest),
      GETINFO: (rest) => this.getInfo(session, rest),
      GETEVENTCOUNTER: () => this.countEvents(server),
      UPDATESTARTUPTTY: () => undefined,
      RELOADAGENT: forget,
      // Scripts end gpg-agent to make it forget. Ending the app with it would be a surprise.
      KILLAGENT: () => {
        forget();
        server.close();
      },
    };
    const reported = Object.entries(commands).map(
      ([name, handler]) => [name, this.reporting(name, handler)] as const,
    );
    await server.run({
      greeting: `Pleased to meet you, process ${process.pid} (Keygrove)`,
      source: ErrorSource.agent,
      commands: Object.fromEntries(reported),
      refusals: REFUSALS,
    });
  }

  private reporting(name: string, handler: Handler): Handler {
    return async (rest) => {
      try {
        return await handler(rest);
      } catch (error) {
        if (!(error instanceof AssuanError))
          reportRefusal(this.context, `A request from gpg (${name}) failed.`, error);
        throw error;
      }
    };
  }

  private async countEvents(server: AssuanServer): Promise<void> {
    await this.context.keyring.refreshIfMarked();
    const keygrips = [...gpgKeys(this.context).keys()].sort().join();
    if (keygrips !== this.knownKeygrips) this.keyEvents++;
    this.knownKeygrips = keygrips;
    server.status('EVENTCOUNTER', this.keyEvents, this.keyEvents, 0);
  }

  /** gpg warns at every run about an agent older than itself, so the answer is the installed GnuPG's version. */
  private gnupgVersion(): Promise<string> {
    this.version ??= gpgconf('--version').then(
      (text) => /\d+\.\d+\.\d+/.exec(text)?.[0] ?? PROTOCOL_VERSION,
      () => PROTOCOL_VERSION,
    );
    return this.version;
  }

  private async getInfo(session: GpgSession, rest: string): Promise<void> {
    const { server } = session;
    const [what, command, flag = ''] = parseArguments(rest).words;
    const affirm = (isSo: boolean): void => {
      if (!isSo) throw new AssuanError('false', 'False');
    };
    if (what === 'version') return server.data(await this.gnupgVersion());
    if (what === 's2k_count') return server.data(String(S2K_COUNT));
    if (what === 'cmd_has_option')
      return affirm(command === 'GET_PASSPHRASE' && GET_PASSPHRASE_FLAGS.includes(flag));
    if (what === 'restricted') return affirm(session.isRestricted);
    if (what === 'scd_running' || what === 'jent_active') return affirm(false);
    session.refuseIfRestricted();
    if (what === 'pid') return server.data(String(process.pid));
    if (what !== 'socket_name' && what !== 'ssh_socket_name')
      throw new AssuanError('parameter', 'Unknown value for WHAT');
    const path = this.options.socketPaths()[what === 'socket_name' ? 'gpg' : 'ssh'];
    if (!path) throw new AssuanError('noData', 'No data');
    server.data(path);
  }
}
