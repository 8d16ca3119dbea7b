import { type Command, Option } from 'commander';
import { KeygroveError } from '../../../shared/errors';
import { groupFingerprint, visible } from '../../../shared/text';
import { selectMaster } from '../../core/keyring/select';
import type { TrustSignature } from '../../core/keys/certify';
import { tell } from '../terminal/output';
import { collect, keyAction, type KeyJob, unlessDone, userIdsNamed } from './job';

interface IssuerOption {
  localUser?: string;
}

interface Options extends IssuerOption {
  local?: boolean;
  fingerprint?: string;
  level: string;
  expire: string;
  trust?: TrustSignature['amount'];
  trustDepth?: string;
  trustDomain?: string;
  irrevocable?: boolean;
  certNotation?: string[];
}

const ISSUER_OPTION = ['-u, --local-user <key>', 'act as this key instead of the working key'] as const;

function issuerOf({ context, options: { localUser } }: KeyJob<IssuerOption>): string | undefined {
  return localUser === undefined ? undefined : selectMaster(context, localUser).fingerprint;
}

/** A person at a terminal is asked. A script gives the fingerprint, or has compared it before. */
async function compareFingerprint(job: KeyJob<Options>, userIds: string[] | undefined): Promise<void> {
  const { fingerprint, master, options, context } = job;
  const shown = groupFingerprint(fingerprint);
  if (options.fingerprint !== undefined) {
    if (options.fingerprint.replace(/^0x|[\s:]/gi, '').toUpperCase() === fingerprint) return;
    throw new KeygroveError(
      'conflict',
      `The fingerprint of ${job.label} is ${shown}, not the one given.`,
      'It may be a forged key. Nothing was certified.',
    );
  }
  if (!process.stdin.isTTY || !process.stderr.isTTY || context.pinentry.unattended) return;
  const names = userIds ?? master.userIds.filter(({ revoked }) => !revoked).map(({ text }) => text);
  await job.session.confirm(
    [...names.map(visible), shown, 'Is this the fingerprint that its owner gave you?'].join('\n'),
  );
}

function trustOf({ trust, trustDepth, trustDomain }: Options): TrustSignature | undefined {
  if (trust) return { amount: trust, depth: Number(trustDepth ?? 1), domain: trustDomain };
  if (trustDepth === undefined && trustDomain === undefined) return undefined;
  throw new KeygroveError('invalid-argument', 'A trust signature needs --trust marginal or --trust full.');
}

async function certify(job: KeyJob<Options>): Promise<void> {
  const { fingerprint, options } = job;
  const request = {
    fingerprint,
    userIds: userIdsNamed(job, job.args),
    local: options.local === true,
    issuer: issuerOf(job),
    level: Number(options.level),
    expire: options.expire,
    trust: trustOf(options),
    irrevocable: options.irrevocable,
    notations: options.certNotation,
  };
  await compareFingerprint(job, request.userIds);
  for (const userId of await job.keys.certifyKey(job.context, request)) tell(`Certified ${visible(userId)}`);
}

export function certifyCommands(program: Command): void {
  program
    .command('certify <key> [user-id...]')
    .description('certify the user IDs of a key with the working key')
    .option('--local', 'keep the certification out of exports')
    .option('--fingerprint <fingerprint>', 'refuse unless the key has this fingerprint')
    .option(...ISSUER_OPTION)
    .addOption(
      new Option('--level <n>', 'how carefully you checked, from 0 (no claim) to 3')
        .choices(['0', '1', '2', '3'])
        .default('0'),
    )
    .option('--expire <when>', 'when the certification ends', 'never')
    .addOption(new Option('--trust <amount>', 'make a trust signature').choices(['marginal', 'full']))
    .option('--trust-depth <n>', 'levels of introducers (default: 1)')
    .option('--trust-domain <domain>', 'trust it only for addresses in this domain')
    .option('--irrevocable', 'the certification can never be revoked')
    .option('--cert-notation <name=value>', 'add a notation; may be repeated', collect)
    .action(keyAction(certify));

  program
    .command('revoke-sig <key> [user-id...]')
    .description('revoke your certifications of a key')
    .option(...ISSUER_OPTION)
    .option('--text <text>', 'an explanation')
    .action(
      unlessDone<IssuerOption & { text?: string }>(async (job) => {
        const { userIds } = await job.keys.revokeCertification(job.context, {
          fingerprint: job.fingerprint,
          userIds: userIdsNamed(job, job.args),
          issuer: issuerOf(job),
          text: job.options.text,
        });
        for (const userId of userIds) tell(`Revoked the certification of ${visible(userId)}`);
      }),
    );
}
