import type { Command } from 'commander';
import { KeygroveError } from '../../../shared/errors';
import { keyIdOf, plural } from '../../../shared/text';
import { toIsoDate } from '../../core/base/time';
import { stateOf } from '../../core/keyring/survey';
import type { Context } from '../../core/secrets/context';
import type { Pinentry } from '../../core/secrets/pinentry';
import { readPassphraseFile } from '../session/choose-pinentry';
import { printLines, tell } from '../terminal/output';
import {
  action,
  type Job,
  keyAction,
  type KeyJob,
  looseKeyNamed,
  oneUserId,
  requireSubkey,
  targetOf,
  unlessDone,
} from './job';

async function setExpire(job: KeyJob<{ masterOnly?: boolean }>): Promise<void> {
  const { context, keys, fingerprint, options } = job;
  const [expire = '', ...names] = job.args;
  const live = names.includes('*') ? (await keys.keyProperties(context, fingerprint)).subkeysToExtend : [];
  const named = names.filter((name) => name !== '*').map((name) => requireSubkey(targetOf(context, name)));
  const chosen = [...(job.subkey ? [job.subkey] : []), ...live, ...named];
  const master = !job.subkey && names.length === 0;
  if (options.masterOnly && !master)
    throw new KeygroveError('invalid-argument', '--master-only cannot be used with a subkey.');
  if (!master && chosen.length === 0)
    throw new KeygroveError('not-found', `${job.label} has no live subkey.`);
  const subkeys = master && !options.masterOnly ? undefined : chosen;
  const result = await keys.setExpiry(context, { fingerprint, expire, master, subkeys });

  const changed = [
    ...(master ? [job.label] : []),
    ...result.subkeys.map((subkey) => `Subkey ${keyIdOf(subkey)}`),
  ];
  const fate = result.expires ? `expires on ${result.expires.slice(0, 10)}` : 'never expires';
  for (const name of changed) tell(`${name} ${fate}.`);
  const state = stateOf(context, fingerprint);
  if (
    !master &&
    state.expires !== null &&
    (!result.expires || Date.parse(result.expires) > state.expires * 1000)
  )
    tell(`warning: The master ends on ${toIsoDate(state.expires)}, and its subkeys with it.`);
}

interface PassphraseOptions {
  newPassphraseFile?: string;
  remove?: boolean;
  masterOnly?: boolean;
}

/** undefined where it is to be asked for. */
async function newPassphraseOf({
  newPassphraseFile,
  remove,
}: PassphraseOptions): Promise<string | undefined> {
  if (newPassphraseFile === undefined) return remove ? '' : undefined;
  if (remove) throw new KeygroveError('invalid-argument', 'Give either --new-passphrase-file or --remove.');
  return readPassphraseFile(newPassphraseFile);
}

async function protectLoose(
  context: Context,
  fingerprint: string,
  passphrase: string | undefined,
): Promise<void> {
  const { protectLooseKey } = await import('../../core/loose/edit');
  const pinentry: Pinentry = {
    unattended: passphrase !== undefined || context.pinentry.unattended,
    ask: (prompt, signal) =>
      prompt.kind === 'new-passphrase' && passphrase !== undefined
        ? Promise.resolve({ outcome: 'ok', passphrase })
        : context.pinentry.ask(prompt, signal),
  };
  await protectLooseKey({ ...context, pinentry }, fingerprint);
  tell('The passphrase is set.');
}

async function changePassphrase({
  context,
  keys,
  args: [name = ''],
  options,
}: Job<PassphraseOptions>): Promise<void> {
  const newPassphrase = await newPassphraseOf(options);
  const loose = await looseKeyNamed(context, name);
  if (loose) return protectLoose(context, loose, newPassphrase);
  const { fingerprint, subkey } = targetOf(context, name);
  const only = subkey ?? (options.masterOnly ? fingerprint : undefined);
  const result = await keys.changePassphrase(context, {
    fingerprint,
    keys: only ? [only] : undefined,
    newPassphrase,
  });
  const count = plural(result.keys.length, 'secret');
  tell(result.protected ? `The passphrase is set for ${count}.` : `The passphrase is removed from ${count}.`);
  if (newPassphrase === undefined && context.pinentry.unattended)
    tell('--passphrase-file gave the new passphrase too. For another one, use --new-passphrase-file.');
}

export function editCommands(program: Command): void {
  program
    .command('set-expire <key> <when> [subkey...]')
    .description(
      'set when a master and its live subkeys expire, or only the named subkeys: 2y, a date, or never',
    )
    .option('--master-only', 'leave the subkeys as they are')
    .action(keyAction(setExpire));

  program
    .command('passwd <key>')
    .alias('change-passphrase')
    .description('set, change or remove the passphrase of a key, or of the subkey that is named')
    .option('--new-passphrase-file <file>', 'its first line is the new passphrase')
    .option('--remove', 'leave the secret without a passphrase')
    .option('--master-only', 'leave the subkeys as they are')
    .action(action(changePassphrase));

  program
    .command('add-subkey <key>')
    .alias('add-key')
    .description('add a subkey and print its fingerprint')
    .option('--algo <algorithm>', 'as for generate', 'ed25519')
    .option('--usage <list>', 'sign, encrypt or auth', 'encrypt')
    .option('--expire <when>', '2y, a date, or never, with which it ends with its master', 'never')
    .option('--tag <tag>', 'a usage tag, such as ssh-client')
    .action(
      keyAction<{ algo: string; usage: string; expire: string; tag?: string }>(
        async ({ context, keys, fingerprint, options: { algo, usage, expire, tag } }) => {
          const request = { fingerprint, algorithm: algo, usage: keys.parseUsage(usage), expire, tag };
          printLines([(await keys.addSubkey(context, request)).subkey]);
        },
      ),
    );

  program
    .command('change-usage <key> <list>')
    .description('set what a master or the named subkey is for: sign, encrypt, auth, cert')
    .action(
      keyAction(async ({ context, keys, fingerprint, subkey, args: [list = ''] }) => {
        await keys.changeUsage(context, { fingerprint, subkey, usage: keys.parseUsage(list) });
      }),
    );

  program
    .command('add-uid <key> <user-id>')
    .description('add a user ID')
    .option('--primary', 'make it the primary one')
    .action(
      keyAction<{ primary?: boolean }>(
        async ({ context, keys, fingerprint, args: [userId = ''], options }) => {
          await keys.addUserId(context, { fingerprint, userId, primary: options.primary });
        },
      ),
    );

  program
    .command('set-primary-uid <key> <user-id>')
    .description('choose the user ID that a key goes by')
    .action(
      keyAction(async (job) => {
        const userId = oneUserId(job, job.args[0] ?? '');
        await job.keys.setPrimaryUserId(job.context, { fingerprint: job.fingerprint, userId });
      }),
    );

  program
    .command('renew-signatures <key>')
    .alias('cross-certify')
    .description('reissue SHA-1 self-signatures with a strong hash, and add missing back signatures')
    .action(
      unlessDone(async ({ context, keys, fingerprint, label }) => {
        await keys.strengthenSignatures(context, fingerprint);
        tell(`The self-signatures of ${label} are renewed.`);
      }),
    );
}
