import { hasCode } from '../../../../shared/errors';
import type { Connection } from '../sockets/connection';
import { AssuanError, ErrorNumber, toAssuanError } from './errors';
import { dataLines, escapeBytes, MAX_LINE_BYTES, parseCommand, unescapeBytes } from './syntax';

/** Gets the rest of the line. What it returns follows the "OK". */
export type Handler = (rest: string) => string | void | Promise<string | void>;

export interface Protocol {
  greeting: string;
  source: number;
  /** By upper-case name. BYE, NOP and HELP are built in. */
  commands: Record<string, Handler>;
  /** Known commands that are not served, which HELP leaves out. */
  refusals?: Record<string, AssuanError>;
}

const MAX_ERROR_TEXT_BYTES = 300;

/** The server's side of one Assuan conversation. */
export class AssuanServer {
  private output: string[] = [];
  private isClosing = false;

  constructor(readonly connection: Connection) {}

  data(bytes: Buffer | string): void {
    this.output.push(...dataLines(Buffer.from(bytes)));
  }

  status(keyword: string, ...values: (string | number)[]): void {
    this.output.push(['S', keyword, ...values].join(' '));
  }

  /** Takes effect once the present command has been answered. */
  close(): void {
    this.isClosing = true;
  }

  /** Asks the client for data in the middle of a command. */
  async inquire(keyword: string, limit: number): Promise<Buffer> {
    this.status('INQUIRE_MAXLEN', limit);
    await this.send(`INQUIRE ${keyword}`);
    let data = Buffer.alloc(0);
    for (;;) {
      const line = (await this.readLine()) ?? 'CAN';
      if (line.startsWith('D ')) data = Buffer.concat([data, unescapeBytes(line.slice(2))]);
      if (data.length > limit) throw new AssuanError('tooMuchData', `More than ${limit} bytes were sent.`);
      const name = line.startsWith('D ') ? undefined : parseCommand(line)?.name;
      if (name === 'END') return data;
      if (name === 'CAN') throw new AssuanError('inquiryCancelled', 'The client gave no answer.');
      if (name) throw new AssuanError('unexpectedCommand', 'Data was expected.');
    }
  }

  /** Resolves when the conversation is over. */
  async run(protocol: Protocol): Promise<void> {
    await this.send(`OK ${protocol.greeting}`);
    while (!this.isClosing) {
      try {
        const line = await this.readLine();
        if (line === null) return;
        const command = parseCommand(line);
        if (!command) continue;
        const comment = await this.handlerOf(protocol, command.name)(command.rest);
        await this.send(comment ? `OK ${comment}` : 'OK');
      } catch (caught) {
        const { reason, message, isFatal } = toAssuanError(caught);
        const text = escapeBytes(Buffer.from(message).subarray(0, MAX_ERROR_TEXT_BYTES));
        await this.send(`ERR ${protocol.source * 2 ** 24 + ErrorNumber[reason]} ${text}`);
        if (isFatal) return;
      }
    }
  }

  private handlerOf({ commands, refusals }: Protocol, name: string): Handler {
    const all: Record<string, Handler> = {
      NOP: () => undefined,
      HELP: () => void this.output.push(...Object.keys(all).map((each) => `# ${each}`)),
      BYE: () => {
        this.close();
        return 'closing connection';
      },
      ...commands,
    };
    const handler = Object.hasOwn(all, name) ? all[name] : undefined;
    if (handler) return handler;
    const refusal = refusals && Object.hasOwn(refusals, name) ? refusals[name] : undefined;
    throw refusal ?? new AssuanError('unknownCommand', 'Unknown IPC command');
  }

  private readLine(): Promise<string | null> {
    return this.connection.readLine(MAX_LINE_BYTES).catch((error: unknown) => {
      throw hasCode(error, 'limit') ? new AssuanError('lineTooLong', 'The line is too long.') : error;
    });
  }

  private send(last: string): Promise<void> {
    const text = [...this.output, last, ''].join('\n');
    this.output = [];
    return this.connection.write(Buffer.from(text, 'latin1'));
  }
}
