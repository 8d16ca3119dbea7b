/** The protocol in which gpg-agent talks to its pinentry program. */
import { hostname } from 'node:os';
import type { Answer, Prompt } from '../../../../shared/prompt';
import { accepted } from '../../secrets/passphrases';
import type { Pinentry } from '../../secrets/pinentry';
import type { Connection } from '../sockets/connection';
import { programOf, watchProcess } from '../sockets/peer';
import { AssuanError, ErrorSource } from './errors';
import { AssuanServer, type Handler } from './server';
import { parseArguments, parseOption, unescapeText } from './syntax';

export interface PinentryOptions {
  version: string;
  /** Withdraws the question. The end of input does not, since scripts pipe all their commands in at once. */
  signal: AbortSignal;
  /** `--ttyname` and the like, until OPTION replaces them. */
  options: Map<string, string>;
  /** Called for each question, with the options that the client has set by then. */
  pinentryFor(options: ReadonlyMap<string, string>): Pinentry;
}

const TEXTS = ['DESC', 'PROMPT', 'TITLE', 'OK', 'CANCEL', 'NOTOK', 'ERROR', 'REPEAT', 'QUALITYBAR'] as const;

/** The dialog has its own words, meter and generator for these, and keeps no passphrases. */
const IGNORED = [
  'SETKEYINFO',
  'SETREPEATERROR',
  'SETREPEATOK',
  'SETQUALITYBAR_TT',
  'SETGENPIN',
  'SETGENPIN_TT',
  'CLEARPASSPHRASE',
];

/** Drops the "_" that marks a shortcut, and a label's colon. */
function labelOf(text: string | undefined): string | undefined {
  return text?.replace(/_(.)/g, '$1').replace(/:\s*$/, '') || undefined;
}

/** The option `owner` is "PID/UID HOST" or "PID HOST": the program on whose behalf gpg-agent asks. */
function ownerOf(options: ReadonlyMap<string, string>): number {
  const [, pid, host] = /^(\d{1,9})(?:\/\S+)?(?: (.+))?$/.exec(options.get('owner') ?? '') ?? [];
  return host === undefined || host === hostname() ? Number(pid ?? 0) : 0;
}

function requesterOf(pid: number): string {
  const program = programOf(pid);
  return program ? `${program.name} (through gpg-agent)` : 'GnuPG';
}

export function servePinentry(
  connection: Connection,
  { version, signal, options, pinentryFor }: PinentryOptions,
): Promise<void> {
  const server = new AssuanServer(connection);
  const texts = new Map<(typeof TEXTS)[number], string>();

  const question = (title: string): Omit<Prompt, 'kind'> => {
    const error = texts.get('ERROR') || undefined;
    texts.delete('ERROR');
    return {
      requester: requesterOf(ownerOf(options)),
      title: texts.get('TITLE') || title,
      description: texts.get('DESC')?.trim() ?? '',
      error,
      okLabel: labelOf(texts.get('OK')),
      cancelLabel: labelOf(texts.get('CANCEL')),
      timeoutSeconds: Number(options.get('timeout')) || undefined,
    };
  };

  /** gpg-agent 2.2 leaves a prompt open after its client has gone, so we watch that client ourselves. */
  async function show(prompt: Prompt): Promise<Answer> {
    const withdrawn = new AbortController();
    const withdraw = (): void => withdrawn.abort();
    const stopWatching = watchProcess(ownerOf(options), withdraw);
    signal.addEventListener('abort', withdraw);
    try {
      return await pinentryFor(options).ask(prompt, withdrawn.signal);
    } finally {
      stopWatching();
      signal.removeEventListener('abort', withdraw);
    }
  }

  async function getPin(): Promise<void> {
    const label = labelOf(texts.get('PROMPT'));
    // gpg-agent asks for a quality bar only where a new passphrase is chosen.
    const isNew = texts.delete('REPEAT') || texts.has('QUALITYBAR');
    texts.delete('QUALITYBAR');
    const prompt: Prompt = isNew
      ? { kind: 'new-passphrase', ...question('Choose a passphrase'), label, allowEmpty: true }
      : {
          kind: 'passphrase',
          ...question(/\bPIN\b/.test(label ?? '') ? 'Enter a PIN' : 'Enter a passphrase'),
          label,
        };
    const pin = accepted(await show(prompt));
    if (isNew) server.status('PIN_REPEATED');
    server.data(pin);
  }

  async function confirm(hasOneButton: boolean): Promise<void> {
    const asked = question(hasOneButton ? 'A message from GnuPG' : 'Confirm');
    const prompt: Prompt = hasOneButton
      ? { kind: 'message', ...asked }
      : {
          kind: 'confirm',
          ...asked,
          okLabel: asked.okLabel ?? 'OK',
          declineLabel: labelOf(texts.get('NOTOK')),
        };
    const answer = await show(prompt);
    if (answer.outcome === 'declined') throw new AssuanError('notConfirmed', 'Not confirmed');
    if (!hasOneButton || answer.outcome === 'timeout') accepted(answer);
  }

  function getInfo(what: string): void {
    const ttyinfo = ['ttyname', 'ttytype', 'display'].map((name) => options.get(name) || '-').join(' ');
    const answer = new Map(
      Object.entries({ flavor: 'keygrove', version, pid: String(process.pid), ttyinfo }),
    ).get(what);
    if (answer === undefined) throw new AssuanError('parameter', 'Unknown value for WHAT');
    server.data(answer);
  }

  const commands: Record<string, Handler> = {
    GETPIN: getPin,
    CONFIRM: (rest) => confirm(parseArguments(rest).flags.has('one-button')),
    MESSAGE: () => confirm(true),
    GETINFO: (rest) => getInfo(rest.trim()),
    RESET: () => texts.clear(),
    SETTIMEOUT: (rest) => {
      if (!/^\d{1,6}$/.test(rest.trim()))
        throw new AssuanError('parameter', 'The time-out is a number of seconds.');
      options.set('timeout', rest.trim());
    },
    OPTION: (rest) => {
      const { name, value } = parseOption(rest);
      options.set(name, value);
    },
  };
  for (const name of TEXTS) commands[`SET${name}`] = (rest) => void texts.set(name, unescapeText(rest));
  for (const name of IGNORED) commands[name] = () => undefined;
  return server.run({ greeting: 'Pleased to meet you', source: ErrorSource.pinentry, commands });
}
