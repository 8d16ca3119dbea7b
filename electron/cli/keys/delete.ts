import type { Command } from 'commander';
import { keyIdOf } from '../../../shared/text';
import { selectMaster } from '../../core/keyring/select';
import { tell } from '../terminal/output';
import {
  action,
  type Job,
  keyAction,
  type KeyJob,
  looseKeyNamed,
  oneUser,
  requireMaster,
  requireSubkey,
  type Target,
  targetOf,
  unlessDone,
} from './job';

const WAY_BACK = '"keygrove trash restore" brings it back.';

/** The line of a question that offers a backup; none where no secret would go. */
async function backupAdvice({ context, keys }: Job, { fingerprint, label }: Target): Promise<string[]> {
  const { last, missing } = (await keys.keyProperties(context, fingerprint)).backup;
  if (missing.length > 0)
    return [
      `No backup of the secret key of ${label} is on record. To make one: keygrove export-secret ${fingerprint} > FILE`,
    ];
  return last ? [`The secret key of ${label} was last backed up on ${last.time.slice(0, 10)}.`] : [];
}

async function deleteKeys(job: Job): Promise<void> {
  const { context } = job;
  const named = await Promise.all(
    job.args.map(async (name) => ({ name, loose: await looseKeyNamed(context, name) })),
  );
  const loose = named.flatMap((key) => key.loose ?? []);
  const targets = named.filter((key) => !key.loose).map(({ name }) => targetOf(context, name));
  for (const target of targets) requireMaster(target, 'delete-subkey');
  const advice = await Promise.all(targets.map((target) => backupAdvice(job, target)));
  const labels = [
    ...targets.map(({ label }) => label),
    ...loose.map((key) => `the loose key ${keyIdOf(key)}`),
  ].join(', ');
  await job.session.confirm([...advice.flat(), `Move ${labels} to the trash?`].join('\n'));
  if (loose.length > 0) await (await import('../../core/loose/trash')).deleteLooseKeys(context, loose);
  const { wasWorkingKey } = await job.keys.deleteKeys(
    context,
    targets.map(({ fingerprint }) => fingerprint),
  );
  tell(`Moved to the trash: ${labels}. ${WAY_BACK}`);
  if (wasWorkingKey) tell('There is no working key now. Choose one with "keygrove working-key KEY".');
}

async function removePart(
  job: KeyJob,
  part: string,
  remove: () => Promise<{ what: string }>,
  { secret = false } = {},
): Promise<void> {
  const advice = secret ? await backupAdvice(job, job) : [];
  await job.session.confirm([...advice, `Move ${part} of ${job.label} to the trash?`].join('\n'));
  tell(`Moved to the trash: ${(await remove()).what} of ${job.label}. ${WAY_BACK}`);
}

export function deleteCommands(program: Command): void {
  program
    .command('delete-key <key...>')
    .alias('delete-keys')
    .description('move keys, with their secrets, to the trash')
    .action(action(deleteKeys));

  program
    .command('delete-secret-key <key>')
    .description('move the secrets of a key, or of the named subkey, to the trash, and keep the public key')
    .option('--master-only', "only the master's, which then counts as offline")
    .action(
      keyAction<{ masterOnly?: boolean }>((job) => {
        const { context, keys, fingerprint, subkey, options } = job;
        const only = subkey ?? (options.masterOnly ? fingerprint : undefined);
        const part = only ? `the secret ${keyIdOf(only)}` : 'the secret key';
        return removePart(job, part, () => keys.deleteSecret(context, { fingerprint, only }), {
          secret: true,
        });
      }),
    );

  program
    .command('delete-subkey <subkey>')
    .description('move a subkey, with its secret, to the trash')
    .action(
      keyAction((job) => {
        const request = { fingerprint: job.fingerprint, subkey: requireSubkey(job) };
        return removePart(
          job,
          `subkey ${keyIdOf(request.subkey)}`,
          () => job.keys.deleteSubkey(job.context, request),
          { secret: true },
        );
      }),
    );

  program
    .command('delete-uid <key> <user-id>')
    .description('move a user ID, or photo:NUMBER, to the trash')
    .action(
      keyAction((job) => {
        const user = oneUser(job, job.args[0] ?? '');
        const part = typeof user === 'number' ? `photo ${user}` : `the user ID "${user}"`;
        return removePart(job, part, () =>
          job.keys.deleteUser(job.context, { fingerprint: job.fingerprint, user }),
        );
      }),
    );

  program
    .command('delete-sig <key> <issuer>')
    .description("move another key's certifications to the trash; a key ID names an issuer that is not here")
    .action(
      keyAction((job) => {
        const {
          context,
          keys,
          fingerprint,
          args: [issuer = ''],
        } = job;
        const hex = /^(?:0x)?([0-9a-f]{16}|[0-9a-f]{40}|[0-9a-f]{64})$/i.exec(issuer)?.[1]?.toUpperCase();
        const issuerKeyId = keyIdOf(hex ?? selectMaster(context, issuer).fingerprint);
        return removePart(job, `the signatures by ${issuerKeyId}`, () =>
          keys.deleteCertifications(context, { fingerprint, issuerKeyId }),
        );
      }),
    );

  program
    .command('clean-key <key>')
    .description('move signatures that are superseded, unusable or by unknown keys to the trash')
    .option('--minimal', 'all but the newest self-signatures')
    .action(
      unlessDone<{ minimal?: boolean }>((job) => {
        const minimal = job.options.minimal === true;
        const part = minimal ? 'all certifications and old self-signatures' : 'the unusable signatures';
        return removePart(job, part, () =>
          job.keys.cleanKey(job.context, { fingerprint: job.fingerprint, minimal }),
        );
      }),
    );
}
