import { type Command, Option } from 'commander';
import type { RevocationReason } from '../../../shared/api/keys';
import { keyIdOf } from '../../../shared/text';
import { selectMaster } from '../../core/keyring/select';
import type { KeyRevocation } from '../../core/keys/revoke';
import { openOutput } from '../session/open-output';
import { tell } from '../terminal/output';
import { keyAction, type KeyJob, oneUser, requireMaster, requireSubkey, targetOf } from './job';

interface Options {
  reason: RevocationReason;
  text?: string;
  localUser?: string;
}

const PUBLISH = 'Export or publish the key, so that others learn of it.';
const REVOKER_OPTION = ['-u, --local-user <key>', 'act as this designated revoker'] as const;

function withGrounds(command: Command): Command {
  return command
    .addOption(
      new Option('--reason <reason>', 'why')
        .choices(['none', 'compromised', 'superseded', 'retired'])
        .default('none'),
    )
    .option('--text <text>', 'an explanation');
}

function keyRevocation(job: KeyJob<Options>): KeyRevocation {
  const { reason, text, localUser } = job.options;
  requireMaster(job, 'revoke-subkey');
  const revoker = localUser === undefined ? undefined : selectMaster(job.context, localUser).fingerprint;
  return { fingerprint: job.fingerprint, reason, text, revoker };
}

export function revokeCommands(program: Command): void {
  withGrounds(program.command('revoke-key <key>'))
    .description('revoke a key, as its owner or its designated revoker')
    .option(...REVOKER_OPTION)
    .addOption(
      new Option(
        '--saved',
        'use the revocation certificate saved with the key; needs no passphrase',
      ).conflicts(['reason', 'text', 'localUser']),
    )
    .action(
      keyAction<Options & { saved?: boolean }>(async (job) => {
        const request = keyRevocation(job);
        await job.session.confirm(`Revoke ${job.label}? Once published, this cannot be undone.`);
        if (job.options.saved) await job.keys.revokeWithSavedCertificate(job.context, job.fingerprint);
        else await job.keys.revokeKey(job.context, request);
        tell(`${job.label} is revoked. ${PUBLISH}`);
      }),
    );

  withGrounds(program.command('revoke-subkey <subkey>'))
    .description('revoke a subkey')
    .action(
      keyAction<Options>(async (job) => {
        const subkey = requireSubkey(job);
        await job.session.confirm(`Revoke subkey ${keyIdOf(subkey)} of ${job.label}?`);
        await job.keys.revokeSubkey(job.context, { fingerprint: job.fingerprint, subkey, ...job.options });
        tell(`Subkey ${keyIdOf(subkey)} is revoked. ${PUBLISH}`);
      }),
    );

  program
    .command('revoke-uid <key> <user-id>')
    .description('revoke a user ID, or photo:NUMBER')
    .option('--text <text>', 'an explanation')
    .action(
      keyAction<{ text?: string }>(async (job) => {
        const user = oneUser(job, job.args[0] ?? '');
        await job.keys.revokeUser(job.context, {
          fingerprint: job.fingerprint,
          user,
          text: job.options.text,
        });
        tell(`${typeof user === 'number' ? `Photo ${user}` : user} is revoked. ${PUBLISH}`);
      }),
    );

  withGrounds(program.command('generate-revocation <key>'))
    .alias('gen-revoke')
    .description('write a revocation certificate, which revokes the key when it is imported')
    .option(...REVOKER_OPTION)
    .option('-o, --output <file>', 'instead of standard output')
    .action(
      keyAction<Options & { output?: string }>(async (job) => {
        const request = keyRevocation(job);
        const write = await openOutput(job.session, job.options.output, { secret: true });
        await write(await job.keys.makeRevocationCertificate(job.context, request));
      }),
    );

  program
    .command('add-revoker <key> <revoker>')
    .description('let another key revoke this one')
    .option('--sensitive', 'keep the appointment out of public exports')
    .action(
      keyAction<{ sensitive?: boolean }>(
        async ({ context, session, keys, fingerprint, label, args: [name = ''], options }) => {
          const revoker = targetOf(context, name);
          await session.confirm(
            `Let ${revoker.label} revoke ${label}? Once published, this cannot be undone.`,
          );
          await keys.addRevoker(context, {
            fingerprint,
            revoker: revoker.fingerprint,
            sensitive: options.sensitive,
          });
        },
      ),
    );
}
