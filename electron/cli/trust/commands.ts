import { Argument, type Command, InvalidArgumentError, Option } from 'commander';
import { plural } from '../../../shared/text';
import { type Trust, TRUST_LEVELS } from '../../../shared/tree';
import {
  TOFU_POLICIES,
  type TofuPolicy,
  TRUST_MODELS,
  type TrustModel,
  type TrustSettings,
} from '../../../shared/trust';
import { selectMaster } from '../../core/keyring/select';
import { survey } from '../../core/keyring/survey';
import type { Context } from '../../core/secrets/context';
import { openOutput } from '../session/open-output';
import { runSession } from '../session/session';
import { EXIT_FAILURE, printJson, printLines, tell } from '../terminal/output';

const loadOwnertrust = (): Promise<typeof import('../../core/keyring/ownertrust')> =>
  import('../../core/keyring/ownertrust');

function fingerprintsOf(context: Context, names: string[]): string[] {
  return names.map((name) => selectMaster(context, name).fingerprint);
}

function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

function ownertrustCommands(program: Command): void {
  program
    .command('trust')
    .description("set how far you trust a key's owner to certify others")
    .argument('<key>')
    .addArgument(new Argument('<level>').choices(TRUST_LEVELS))
    .action((name: string, level: Trust, _options: unknown, command: Command) =>
      runSession(command, async ({ context }) => {
        await (await loadOwnertrust()).setOwnertrust(context, fingerprintsOf(context, [name]), level);
      }),
    );

  program
    .command('import-ownertrust')
    .description("read ownertrust in gpg's format")
    .argument('[file]', 'the file', '-')
    .action((file: string, _options: unknown, command: Command) =>
      runSession(command, async ({ context }) => {
        const { imported, skipped } = await (await loadOwnertrust()).importOwnertrust(context, file);
        for (const problem of skipped) tell(`skipped: ${problem}`);
        tell(`Ownertrust of ${plural(imported, 'key')} imported.`);
        if (skipped.length > 0) process.exitCode = EXIT_FAILURE;
      }),
    );

  program
    .command('export-ownertrust')
    .description("write ownertrust in gpg's format")
    .argument('[file]', 'the file', '-')
    .action((file: string, _options: unknown, command: Command) =>
      runSession(command, async (session) => {
        const text = (await loadOwnertrust()).exportOwnertrust(session.context);
        const write = await openOutput(session, file, { secret: false });
        await write(text);
      }),
    );

  for (const disabled of [true, false]) {
    program
      .command(`${disabled ? 'disable' : 'enable'} <key...>`)
      .description(disabled ? 'keep keys from being used as recipients' : 'take back "disable"')
      .action((names: string[], _options: unknown, command: Command) =>
        runSession(command, async ({ context }) => {
          await (await loadOwnertrust()).setDisabled(context, fingerprintsOf(context, names), disabled);
        }),
      );
  }
}

function modelCommands(program: Command): void {
  program
    .command('trust-model')
    .description('print or set how validity is computed')
    .addArgument(new Argument('[model]').choices(TRUST_MODELS))
    .option('--marginals-needed <n>', 'marginally trusted signers that make a user ID valid', wholeNumber)
    .option('--completes-needed <n>', 'fully trusted signers that make a user ID valid', wholeNumber)
    .option('--max-cert-depth <n>', 'the longest chain of certifications', wholeNumber)
    .addOption(
      new Option('--tofu-default-policy <policy>', 'for keys that have no policy').choices(TOFU_POLICIES),
    )
    .action((model: TrustModel | undefined, options: Partial<TrustSettings>, command: Command) =>
      runSession(command, async ({ context }) => {
        const { changeTrustSettings, trustSettings } = await loadOwnertrust();
        await changeTrustSettings(context, { ...options, model });
        const settings = trustSettings(context);
        printLines([
          `trust-model ${settings.model}`,
          `marginals-needed ${settings.marginalsNeeded}`,
          `completes-needed ${settings.completesNeeded}`,
          `max-cert-depth ${settings.maxCertDepth}`,
          `tofu-default-policy ${settings.tofuDefaultPolicy}`,
        ]);
      }),
    );

  program
    .command('tofu-policy')
    .description('say whether keys are genuine, for the tofu models')
    .addArgument(new Argument('<policy>').choices(TOFU_POLICIES))
    .argument('<key...>')
    .action((policy: TofuPolicy, names: string[], _options: unknown, command: Command) =>
      runSession(command, async ({ context }) => {
        await (await loadOwnertrust()).setTofuPolicy(context, fingerprintsOf(context, names), policy);
      }),
    );
}

export function trustCommands(program: Command): void {
  ownertrustCommands(program);
  modelCommands(program);

  program
    .command('explain <key>')
    .description('give the reasons for the nest level and validity of each user ID')
    .option('--json', 'print them as JSON')
    .action((name: string, { json }: { json?: boolean }, command: Command) =>
      runSession(command, async ({ context }) => {
        const { explainNestLevel } = await import('../../core/trust/nest-reason');
        const { explainValidity } = await import('../../core/trust/validity-reason');
        const { fingerprint, userIds } = selectMaster(context, name);
        const reasons = userIds.map(({ text }) => ({
          userId: text,
          nest: explainNestLevel(survey(context), fingerprint, text),
          validity: explainValidity(survey(context), fingerprint, text),
        }));
        if (json) return printJson(reasons);
        printLines(
          reasons.flatMap(({ userId, nest, validity }) => [
            userId,
            `    nest level (${nest.nestLevel ?? 'oo'}): ${nest.summary}`,
            ...nest.chain.map(
              (step) => `        ${step.certified ? '-->' : '   '} ${step.fingerprint} ${step.userId}`,
            ),
            `    validity ${validity.validity}: ${validity.summary}`,
            ...validity.signers.map(
              (signer) => `        ${signer.countsAs ? '+' : '-'} ${signer.name}: ${signer.note}`,
            ),
          ]),
        );
      }),
    );
}
