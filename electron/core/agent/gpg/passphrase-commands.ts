import { decodeUtf8OrLatin1 } from '../../base/decode-text';
import { unlockSecret } from '../../pgp/secret-key';
import type { Context } from '../../secrets/context';
import { agentDocument } from '../../secrets/documents';
import { ordinaryLifetime, presetLifetime } from '../../secrets/lifetimes';
import { accepted, ask, askNewPassphrase, type Question } from '../../secrets/passphrases';
import type { Lifetime } from '../../secrets/secret-cache';
import { remember } from '../../secrets/unlock';
import { AssuanError } from '../assuan/errors';
import type { Handler } from '../assuan/server';
import { MAX_LINE_BYTES, parseArguments, parseHex, unescapePlusText } from '../assuan/syntax';
import { asksClient, gpgKeys, type GpgSession } from './session';

const MAX_CACHE_ID_LENGTH = 50;

/** A name space of its own, so that no cache ID can reach the passphrase of a key. */
function entryId(cacheId: string | undefined): string {
  if (cacheId && cacheId.length <= MAX_CACHE_ID_LENGTH) return `passphrase:${cacheId}`;
  throw new AssuanError('parameter', `A cache ID has 1 to ${MAX_CACHE_ID_LENGTH} characters.`);
}

function keep({ cache }: Context, id: string, passphrase: string, lifetime: () => Lifetime): void {
  if (passphrase !== '') cache.put({ id, owner: id, passphrase, lifetime, typedAt: Date.now() });
}

/** "X" stands for an argument that is left out. */
function optionalText(word: string | undefined): string | undefined {
  return word === undefined || word === 'X' ? undefined : unescapePlusText(word).trim();
}

async function askClientsQuestion(
  context: Context,
  flags: Map<string, string>,
  texts: string[],
): Promise<string> {
  const [error, label, description = 'Enter the passphrase.'] = [0, 1, 2].map((index) =>
    optionalText(texts[index]),
  );
  const question: Omit<Question, 'title'> = { description, error, label: label?.replace(/:$/, '') };
  const choosing = { ...question, title: 'Choose a passphrase' };
  if (flags.has('check')) return askNewPassphrase(context, { ...choosing, allowEmpty: false });
  const repeats = flags.has('repeat') && flags.get('repeat') !== '0';
  if (repeats) return accepted(await ask(context, { kind: 'new-passphrase', ...choosing, allowEmpty: true }));
  return accepted(await ask(context, { kind: 'passphrase', ...question, title: 'Enter a passphrase' }));
}

async function getPassphrase(session: GpgSession, rest: string): Promise<string | void> {
  const { context, server } = session;
  const { flags, words } = parseArguments(rest);
  const [cacheId, ...texts] = words;
  const id = cacheId === 'X' ? null : entryId(cacheId);
  let passphrase = id === null ? undefined : context.cache.get(id)?.passphrase;
  if (passphrase === undefined) {
    if (flags.has('no-ask') || texts.length === 0) throw new AssuanError('noData', 'No data');
    passphrase = await askClientsQuestion(session.asking(), flags, texts);
    if (id !== null) keep(context, id, passphrase, () => ordinaryLifetime(context.keyring));
  }
  if (flags.has('data')) return server.data(passphrase);
  const hex = Buffer.from(passphrase).toString('hex').toUpperCase();
  if (hex.length > MAX_LINE_BYTES - 'OK '.length) throw new AssuanError('invalidLength', 'Use --data.');
  return hex;
}

function clearPassphrase({ context }: GpgSession, rest: string): void {
  const [cacheId] = parseArguments(rest).words;
  const id = entryId(cacheId);
  // The keys of one owner unlock each other, so they are locked together.
  const owner = gpgKeys(context).get(cacheId?.toUpperCase() ?? '')?.owner;
  context.cache.forget((entry) => entry.id === id || entry.owner === owner);
}

async function presetPassphrase(session: GpgSession, rest: string): Promise<void> {
  const { context, server } = session;
  if (!context.keyring.read(agentDocument).allowPresetPassphrase)
    throw new AssuanError('notSupported', 'The setting allow-preset-passphrase is off.');
  const { flags, words } = parseArguments(rest);
  const [cacheId = '', timeout, hex] = words;
  const id = entryId(cacheId);
  if (timeout !== '-1') throw new AssuanError('notImplemented', 'The timeout must be -1.');
  const asking = flags.has('inquire') ? { ...context, pinentry: asksClient(server) } : session.asking();
  const question = {
    title: 'Preset a passphrase',
    description: `Enter the passphrase to keep for ${cacheId}.`,
  };
  const passphrase =
    hex === undefined
      ? accepted(await ask(asking, { kind: 'passphrase', ...question }))
      : decodeUtf8OrLatin1(parseHex(hex, 'The passphrase'));
  const lifetime = (): Lifetime => presetLifetime(context.keyring);
  const held = gpgKeys(context).get(cacheId.toUpperCase());
  if (!held) return keep(context, id, passphrase, lifetime);
  const key = await unlockSecret(held.packet, passphrase);
  if (!key) throw new AssuanError('badPassphrase', 'Bad passphrase');
  remember(context, held, { key, passphrase }, lifetime);
}

async function getConfirmation(session: GpgSession, rest: string): Promise<void> {
  if (rest.trim() === '') throw new AssuanError('parameter', 'No description was given.');
  const description = optionalText(rest.trim()) ?? 'Go on?';
  accepted(await ask(session.asking(), { kind: 'confirm', title: 'Confirm', description, okLabel: 'OK' }));
}

/** The commands through which gpg asks the user, and keeps passphrases of its own. */
export function passphraseCommands(session: GpgSession): Record<string, Handler> {
  const local =
    (command: (session: GpgSession, rest: string) => ReturnType<Handler>): Handler =>
    (rest) => {
      session.refuseIfRestricted();
      return command(session, rest);
    };
  return {
    GET_PASSPHRASE: local(getPassphrase),
    CLEAR_PASSPHRASE: local(clearPassphrase),
    PRESET_PASSPHRASE: local(presetPassphrase),
    GET_CONFIRMATION: local(getConfirmation),
  };
}
