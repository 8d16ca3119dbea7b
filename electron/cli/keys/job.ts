import { hasCode, KeygroveError, toFailure } from '../../../shared/errors';
import { keyIdOf } from '../../../shared/text';
import type { Master } from '../../../shared/tree';
import { onlyMatch, selectKeys, selectMaster } from '../../core/keyring/select';
import { stateOf } from '../../core/keyring/survey';
import type * as Keys from '../../core/keys';
import type { UserName } from '../../core/keys/parts';
import type { Context } from '../../core/secrets/context';
import { type Action, type Invocation, invoking } from '../session/invocation';
import { tell } from '../terminal/output';

export interface Job<Options = unknown> extends Invocation<Options> {
  keys: typeof Keys;
}

export interface Target {
  master: Master;
  fingerprint: string;
  /** The master's user ID and key ID, for messages. */
  label: string;
  /** Set where KEY names one subkey of the master. */
  subkey: string | undefined;
}

/** `args` are those after KEY. */
export type KeyJob<Options = unknown> = Job<Options> & Target;

export function action<Options>(work: (job: Job<Options>) => void | Promise<void>): Action {
  return invoking<Options>(async (invocation) =>
    work({ ...invocation, keys: await import('../../core/keys') }),
  );
}

export function targetOf(context: Context, name: string): Target {
  const master = selectMaster(context, name);
  const subkeys = selectKeys(context, name)
    .filter((match) => match.master === master)
    .map(({ subkey }) => subkey?.fingerprint);
  if (subkeys.length > 1 && !subkeys.includes(undefined))
    throw new KeygroveError(
      'ambiguous',
      `"${name}" matches the subkeys ${subkeys.join(', ')}.`,
      'Name one by its fingerprint.',
    );
  const { fingerprint, userIds } = master;
  const label = `${userIds[0]?.text ?? 'The key'} (${keyIdOf(fingerprint)})`;
  return { master, fingerprint, label, subkey: subkeys.includes(undefined) ? undefined : subkeys[0] };
}

/** The fingerprint of the loose key that a KEY names, where it names one. */
export async function looseKeyNamed(context: Context, name: string): Promise<string | undefined> {
  const { selectSingleKeys } = await import('../../core/loose/locate');
  const matches = selectSingleKeys(context, name);
  if (!matches.some(({ subkey }) => subkey?.loose)) return undefined;
  return onlyMatch(name, matches).subkey?.loose?.fingerprint;
}

/** For a command whose first argument is a KEY. */
export function keyAction<Options>(work: (job: KeyJob<Options>) => void | Promise<void>): Action {
  return action<Options>(({ args: [name = '', ...args], ...job }) =>
    work({ ...job, args, ...targetOf(job.context, name) }),
  );
}

/** For a command whose goal may be met before it runs. That is said, and is no failure. */
export function unlessDone<Options>(work: (job: KeyJob<Options>) => Promise<void>): Action {
  return keyAction<Options>((job) =>
    work(job).catch((error: unknown) =>
      hasCode(error, 'exists') ? tell(toFailure(error).message) : Promise.reject(error),
    ),
  );
}

/** Someone who names a subkey does not mean to lose its master. */
export function requireMaster({ subkey, label }: Target, instead: string): void {
  if (subkey)
    throw new KeygroveError(
      'invalid-argument',
      `${keyIdOf(subkey)} is a subkey of ${label}.`,
      `Name the master, or use ${instead}.`,
    );
}

export function requireSubkey({ subkey, label }: Target): string {
  if (subkey) return subkey;
  throw new KeygroveError(
    'invalid-argument',
    `${label} is a master.`,
    'Name a subkey by its fingerprint, key ID or t:TAG.',
  );
}

/** undefined for no words, which callers take as "all". */
export function userIdsNamed(
  { context, keys, fingerprint }: KeyJob,
  words: string[] | undefined,
): string[] | undefined {
  if (!words || words.length === 0) return undefined;
  return [...new Set(words.flatMap((word) => keys.matchUserIds(stateOf(context, fingerprint), word)))];
}

export function oneUserId(job: KeyJob, word: string): string {
  const [first = '', ...others] = userIdsNamed(job, [word]) ?? [];
  if (others.length === 0) return first;
  const listed = [first, ...others].map((text) => `\n  ${text.replace(/\n/g, ' ')}`).join('');
  throw new KeygroveError(
    'ambiguous',
    `"${word}" matches ${others.length + 1} user IDs:${listed}`,
    'Give the whole user ID.',
  );
}

/** A user ID, or "photo:N". */
export function oneUser(job: KeyJob, word: string): UserName {
  const photo = /^photo:(\d+)$/.exec(word)?.[1];
  return photo ? Number(photo) : oneUserId(job, word);
}

export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}
