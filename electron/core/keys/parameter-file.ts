import { KeygroveError } from '../../../shared/errors';
import type { Usage } from '../../../shared/tree';
import { decodeText } from '../base/decode-text';
import { creationTime, parseExpiry, parseTime } from '../base/time';
import { readUserFile } from '../intake/read-file';
import type { Context } from '../secrets/context';
import { checkGivenPassphrase } from '../secrets/passphrases';
import { type Blueprint, checkBlueprint, createKey, type MadeKey } from './generate';
import { parseKeyserver, parsePreferences } from './preferences';
import { inTurn, unchanged } from './reissue';
import type { Revoker } from './revokers';
import type { KeyKind } from './subkeys';
import { parseUsage } from './usage';

const MAX_FILE_BYTES = 1024 * 1024;

const KEYWORDS = new Set([
  ...['key', 'subkey'].flatMap((role) =>
    ['type', 'length', 'curve', 'usage'].map((field) => `${role}-${field}`),
  ),
  'name-real',
  'name-comment',
  'name-email',
  'expire-date',
  'creation-date',
  'passphrase',
  'preferences',
  'revoker',
  'keyserver',
  'handle',
]);
const IGNORED_STATEMENTS = new Set(['secring', 'ask-passphrase', 'no-ask-passphrase', 'transient-key']);

/** gpg's names and numbers for the values of Key-Type and Subkey-Type. */
const FAMILIES: [pattern: RegExp, family: 'default' | 'rsa' | 'signing' | 'encrypting' | 'any-curve'][] = [
  [/^default$/, 'default'],
  [/^(rsa|1)$/, 'rsa'],
  [/^(ecdsa|eddsa|19|22)$/, 'signing'],
  [/^(ecdh|18)$/, 'encrypting'],
  [/^ecc$/, 'any-curve'],
];

/** One key's parameters, by lower-case keyword. */
interface Block {
  line: number;
  values: Map<string, { value: string; line: number }>;
  unprotected: boolean;
}

export type Instruction = { echo: string } | { blueprint: Blueprint };

function atLine<Value>(line: number, read: () => Value): Value {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof KeygroveError) || error.message.startsWith('Line ')) throw error;
    throw new KeygroveError(error.code, `Line ${line}: ${error.message}`, error.hint);
  }
}

function refuse(message: string, hint?: string): never {
  throw new KeygroveError('invalid-argument', message, hint);
}

function field<Value>(block: Block, keyword: string, read: (value: string) => Value): Value | undefined {
  const found = block.values.get(keyword);
  return found && atLine(found.line, () => read(found.value));
}

function readKind(block: Block, role: 'key' | 'subkey'): KeyKind | undefined {
  return field(block, `${role}-type`, (type) => {
    const family =
      FAMILIES.find(([pattern]) => pattern.test(type.toLowerCase()))?.[1] ??
      refuse(`Keys of the type "${type}" cannot be made.`, 'Use default, RSA, EDDSA, ECDSA or ECDH.');
    const usage = field(block, `${role}-usage`, parseUsage);
    const usual: Usage[] = role === 'key' ? ['sign'] : ['encrypt'];
    if (family === 'default') return { algorithm: 'ed25519', usage: usage ?? usual };
    if (family === 'rsa') {
      const bits = block.values.get(`${role}-length`)?.value.replace(/^default$/i, '') ?? '';
      return { algorithm: `rsa${bits}`, usage: usage ?? ['sign', 'encrypt', 'auth'] };
    }
    const curve =
      block.values.get(`${role}-curve`)?.value ??
      refuse(`The type ${type} needs a curve.`, 'Add Key-Curve or Subkey-Curve.');
    const algorithm = curve.replace(/^NIST P-/i, 'nistp');
    const possible: Usage[] = family === 'encrypting' ? ['encrypt'] : ['sign', 'auth'];
    if (family === 'any-curve') return { algorithm, usage: usage ?? usual };
    if (role === 'key' && family === 'encrypting') refuse('A master must be able to sign, and ECDH cannot.');
    const impossible = usage?.find((one) => !possible.includes(one));
    if (impossible) refuse(`The type ${type} cannot have the usage "${impossible}".`);
    return { algorithm, usage: usage ?? possible };
  });
}

function readRevoker(text: string): Revoker {
  const [, algorithm, hex = '', sensitive] = /^(\d{1,2}):([0-9a-f\s]+?)(\s*sensitive)?$/i.exec(text) ?? [];
  const fingerprint = hex.replace(/\s/g, '').toUpperCase();
  if (fingerprint.length !== 40)
    refuse(`"${text}" is not a revoker.`, 'Write ALGORITHM-NUMBER:FINGERPRINT [sensitive].');
  return { fingerprint, algorithmId: Number(algorithm), sensitive: sensitive !== undefined };
}

function readCreation(text: string, now: number): number {
  const seconds = /^seconds=(\d+)$/.exec(text)?.[1];
  const created = seconds ? Number(seconds) : parseTime(text);
  return created > now || created < 1
    ? refuse(`The creation date ${text} is not between 1970 and now.`)
    : created;
}

function toBlueprint(block: Block, now: number): Blueprint {
  const text = (keyword: string): string | undefined => block.values.get(keyword)?.value;
  const [comment, address] = [text('name-comment'), text('name-email')];
  const name = [text('name-real'), comment && `(${comment})`].filter(Boolean).join(' ');
  const userId = name && address ? `${name} <${address}>` : name || (address ?? '');
  if (userId === '') refuse('The key has no user ID.', 'Give Name-Real or Name-Email.');
  const subkey = readKind(block, 'subkey');
  if (!subkey && [...block.values.keys()].some((keyword) => keyword.startsWith('subkey-')))
    refuse('The subkey has no Subkey-Type.');
  const created = field(block, 'creation-date', (value) => readCreation(value, now)) ?? now;
  const revoker = field(block, 'revoker', readRevoker);
  const blueprint = {
    userId,
    version: 4,
    created,
    expires: field(block, 'expire-date', (value) => parseExpiry(value, created)) ?? null,
    master: readKind(block, 'key') ?? refuse('Key-Type is missing.'),
    subkeys: subkey ? [subkey] : [],
    preferences: inTurn(
      field(block, 'preferences', parsePreferences) ?? unchanged,
      field(block, 'keyserver', parseKeyserver) ?? unchanged,
    ),
    revokers: revoker ? [revoker] : [],
    passphrase: text('passphrase') ?? (block.unprotected ? '' : undefined),
  };
  checkBlueprint(blueprint);
  return blueprint;
}

/** Reads the parameter file of `gpg --batch --generate-key`. An error never quotes a line that may be a passphrase. */
export function parseParameters(
  bytes: Buffer,
  now: number,
): { instructions: Instruction[]; dryRun: boolean } {
  const instructions: Instruction[] = [];
  let block: Block | null = null;
  let [dryRun, unprotected] = [false, false];
  const commit = (): void => {
    const done = block && { ...block, unprotected };
    if (done) instructions.push({ blueprint: atLine(done.line, () => toBlueprint(done, now)) });
    block = null;
  };
  const control = (statement: string, argument: string): void => {
    if (statement === 'echo') instructions.push({ echo: argument });
    else if (statement === 'commit') commit();
    else if (statement === 'dry-run') dryRun = true;
    else if (statement === 'no-protection') unprotected = true;
    else if (statement === 'pubring')
      refuse('%pubring is not offered.', 'Choose a keyring with --home, and export the key.');
    else if (!IGNORED_STATEMENTS.has(statement)) refuse(`%${statement} is not a control statement.`);
  };
  const parameter = (text: string, line: number): void => {
    const [, name = '', value = ''] =
      /^([a-z-]+)\s*:\s*(.*)$/is.exec(text) ?? refuse('It is not of the form "Keyword: value".');
    const keyword = name.toLowerCase();
    if (!KEYWORDS.has(keyword))
      refuse(`The parameter ${name} is not ${keyword.endsWith('-grip') ? 'offered' : 'known'}.`);
    if (value === '') refuse(`${name} has no value.`);
    if (keyword === 'key-type') {
      commit();
      block = { line, values: new Map(), unprotected };
    }
    if (!block) refuse('The first parameter of a key must be Key-Type.');
    if (block.values.has(keyword)) refuse(`${name} is given twice.`);
    block.values.set(keyword, { value, line });
  };
  for (const [index, raw] of decodeText(bytes).split('\n').entries()) {
    const text = raw.trim();
    if (text === '' || text.startsWith('#')) continue;
    const [, statement, argument = ''] = /^%(\S*)\s*(.*)$/s.exec(text) ?? [];
    atLine(index + 1, () =>
      statement === undefined ? parameter(text, index + 1) : control(statement.toLowerCase(), argument),
    );
  }
  commit();
  if (!instructions.some((one) => 'blueprint' in one))
    refuse('The file describes no key.', 'A key starts with "Key-Type: default".');
  return { instructions, dryRun };
}

/** Checks the whole file before it makes the first key. `onMade` hears of each key as it is stored. */
export async function generateFromParameters(
  context: Context,
  path: string,
  onMade: (key: MadeKey) => void,
): Promise<void> {
  const { instructions, dryRun } = parseParameters(
    await readUserFile(path, MAX_FILE_BYTES),
    creationTime(context),
  );
  const passphrases = instructions.flatMap((one) =>
    'blueprint' in one ? (one.blueprint.passphrase ?? []) : [],
  );
  for (const passphrase of passphrases) await checkGivenPassphrase(context, passphrase);
  for (const instruction of instructions) {
    if ('echo' in instruction) context.notify({ level: 'info', message: instruction.echo });
    else if (!dryRun) onMade(await createKey(context, instruction.blueprint));
  }
}
