import type { Undoable } from '../../../shared/activity';
import { KeygroveError } from '../../../shared/errors';
import type { Trust } from '../../../shared/tree';
import type { TofuPolicy, TrustSettings } from '../../../shared/trust';
import { decodeText } from '../base/decode-text';
import { readUserFile } from '../intake/read-file';
import { type TrustDatabase, trustDocument } from '../trust/database';
import { changeKeyring } from './change';
import type { KeyringContext } from './context';
import { stateOf } from './survey';
import type { Transaction } from './transaction';

export interface OwnertrustEntry {
  fingerprint: string;
  level: Trust;
  disabled: boolean;
}

/** The numbers in gpg's format. 0 to 2 are its three ways of not knowing. */
const CODES: Record<Trust, number> = { unknown: 2, never: 3, marginal: 4, full: 5, ultimate: 6 };
const LEVELS: readonly Trust[] = ['unknown', 'unknown', 'unknown', 'never', 'marginal', 'full', 'ultimate'];
const DISABLED_FLAG = 128;
const MAX_FILE_BYTES = 16 * 1024 * 1024;

function parseLine(line: string): OwnertrustEntry | string {
  const [name = '', code = ''] = line.replace(/\s/g, '').split(':');
  const fingerprint = name.toUpperCase();
  if (/^[0-9A-F]{32}$/.test(fingerprint)) return 'it names a version 3 key';
  if (!/^([0-9A-F]{40}|[0-9A-F]{64})$/.test(fingerprint))
    return 'it does not start with a fingerprint and a colon';
  const level = /^\d{1,3}$/.test(code) && Number(code) < 256 ? LEVELS[Number(code) & 0x0f] : undefined;
  if (!level) return `"${code.slice(0, 20)}" is not an ownertrust value`;
  return { fingerprint, level, disabled: (Number(code) & DISABLED_FLAG) !== 0 };
}

/** Reads the output of `gpg --export-ownertrust`. A line that cannot be read is named in `skipped`. */
export function parseOwnertrust(bytes: Buffer): { entries: OwnertrustEntry[]; skipped: string[] } {
  const [entries, skipped]: [OwnertrustEntry[], string[]] = [[], []];
  for (const [index, text] of decodeText(bytes).split('\n').entries()) {
    const line = text.replace(/^[\s>]+/, '');
    if (line === '' || line.startsWith('#')) continue;
    const parsed = parseLine(line);
    if (typeof parsed === 'string') skipped.push(`Line ${index + 1}: ${parsed}.`);
    else entries.push(parsed);
  }
  if (entries.length > 0 || skipped.length === 0) return { entries, skipped };
  throw new KeygroveError(
    'malformed',
    `This is not an ownertrust file. ${skipped[0]}`,
    'Make one with "gpg --export-ownertrust".',
  );
}

export function assignOwnertrust(trust: TrustDatabase, fingerprint: string, level: Trust): void {
  if (level === 'unknown') delete trust.ownertrust[fingerprint];
  else trust.ownertrust[fingerprint] = level;
}

export function assignDisabled(trust: TrustDatabase, fingerprint: string, disabled: boolean): void {
  if (disabled === trust.disabled.includes(fingerprint)) return;
  trust.disabled = disabled
    ? [...trust.disabled, fingerprint]
    : trust.disabled.filter((other) => other !== fingerprint);
}

/** As in gpg, an entry for a key that is not here yet waits for it. */
export function stageOwnertrust(transaction: Transaction, entries: readonly OwnertrustEntry[]): void {
  transaction.edit(trustDocument, (trust) => {
    for (const { fingerprint, level, disabled } of entries) {
      assignOwnertrust(trust, fingerprint, level);
      assignDisabled(trust, fingerprint, disabled);
    }
  });
}

export async function importOwnertrust(
  context: KeyringContext,
  path: string,
): Promise<Undoable & { imported: number; skipped: string[] }> {
  const { entries, skipped } = parseOwnertrust(await readUserFile(path, MAX_FILE_BYTES));
  const { undoToken } = await changeKeyring(context, (transaction) => stageOwnertrust(transaction, entries));
  return { undoToken, imported: entries.length, skipped };
}

/** In gpg's format: all of it, or that of the given keys. */
export function exportOwnertrust(
  { keyring }: Pick<KeyringContext, 'keyring'>,
  fingerprints?: readonly string[],
): string {
  const { ownertrust, disabled } = keyring.read(trustDocument);
  const lines = [...new Set([...Object.keys(ownertrust), ...disabled])]
    .filter((fingerprint) => !fingerprints || fingerprints.includes(fingerprint))
    .sort()
    .map((fingerprint) => {
      const code =
        CODES[ownertrust[fingerprint] ?? 'unknown'] | (disabled.includes(fingerprint) ? DISABLED_FLAG : 0);
      return `${fingerprint}:${code}:\n`;
    });
  return `# Ownertrust, for "keygrove import-ownertrust" or "gpg --import-ownertrust"\n${lines.join('')}`;
}

async function editEach(
  context: KeyringContext,
  fingerprints: readonly string[],
  edit: (trust: TrustDatabase, fingerprint: string) => void,
): Promise<Undoable> {
  const { undoToken } = await changeKeyring(context, (transaction) => {
    transaction.edit(trustDocument, (trust) => {
      for (const fingerprint of fingerprints) edit(trust, stateOf(context, fingerprint).facts.fingerprint);
    });
  });
  return { undoToken };
}

export function setOwnertrust(
  context: KeyringContext,
  fingerprints: readonly string[],
  level: Trust,
): Promise<Undoable> {
  return editEach(context, fingerprints, (trust, fingerprint) => assignOwnertrust(trust, fingerprint, level));
}

export function setDisabled(
  context: KeyringContext,
  fingerprints: readonly string[],
  disabled: boolean,
): Promise<Undoable> {
  return editEach(context, fingerprints, (trust, fingerprint) =>
    assignDisabled(trust, fingerprint, disabled),
  );
}

export function setTofuPolicy(
  context: KeyringContext,
  fingerprints: readonly string[],
  policy: TofuPolicy,
): Promise<Undoable> {
  return editEach(
    context,
    fingerprints,
    (trust, fingerprint) => void (trust.tofuPolicies[fingerprint] = policy),
  );
}

export function trustSettings({ keyring }: Pick<KeyringContext, 'keyring'>): TrustSettings {
  const { model, marginalsNeeded, completesNeeded, maxCertDepth, tofuDefaultPolicy } =
    keyring.read(trustDocument);
  return { model, marginalsNeeded, completesNeeded, maxCertDepth, tofuDefaultPolicy };
}

export async function changeTrustSettings(
  context: KeyringContext,
  changes: Partial<TrustSettings>,
): Promise<void> {
  const given = Object.entries(changes).filter(([, value]) => value !== undefined);
  if (given.length === 0) return;
  await changeKeyring(context, (transaction) =>
    transaction.edit(trustDocument, (trust) => void Object.assign(trust, Object.fromEntries(given))),
  );
}
