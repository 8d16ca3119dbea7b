import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { type CopyTrial, type OtherCopy, PLACE_NAMES } from '../../../shared/api/backup';
import { hasCode, KeygroveError } from '../../../shared/errors';
import { keyIdOf, plural } from '../../../shared/text';
import { EXIT_FAILURE, printJson, printLines, tell } from '../terminal/output';
import { action, type Job } from './job';

function nameOf({ label, fingerprint }: OtherCopy): string {
  return `${label} (${keyIdOf(fingerprint)})`;
}

function copyLine(copy: OtherCopy): string {
  const { id, keys, unprotected, place, path, since } = copy;
  const where = place === 'trash' ? PLACE_NAMES.trash : `in ${path}`;
  return `${id}  ${since?.slice(0, 10)}  ${nameOf(copy)}: ${plural(keys.length, 'secret')} ${unprotected ? 'without' : 'under'} a passphrase, ${where}`;
}

/** The copy with this ID, or the differing secrets of this file. */
async function copiesNamed({ backups, context, args: [name = ''] }: Job): Promise<OtherCopy[]> {
  const stored = backups.describeCopies(context).filter(({ id }) => id === name.toLowerCase());
  if (stored.length > 0) return stored;
  if (name !== '-' && !existsSync(name))
    throw new KeygroveError(
      'not-found',
      `"${name}" is neither a copy's ID nor a file.`,
      '"keygrove copies" lists the copies.',
    );
  const { previewFiles } = await import('../../core/exchange/import-files');
  const { differing = [], skipped, entries } = await previewFiles(context, [name], { secrets: true });
  const ids = differing.map(({ id }) => id);
  if (ids.length > 0) return backups.describeCopies(context, ids).filter(({ id }) => ids.includes(id));
  if (skipped[0]) throw new KeygroveError('malformed', skipped[0]);
  const hint = entries.some(({ newSecret }) => newSecret)
    ? '"keygrove import-secret" takes its new ones.'
    : undefined;
  throw new KeygroveError('not-found', `${name} holds no secret that differs from one in use.`, hint);
}

/** Of several copies of one key, the first that opens. It fails where none does. */
async function* opening(job: Job, open: Job['backups']['tryCopy']): AsyncGenerator<[OtherCopy, CopyTrial]> {
  const copies = await copiesNamed(job);
  const opened = new Set<string>();
  for (const [index, copy] of copies.entries()) {
    const which = copy.keys.join();
    if (opened.has(which)) continue;
    try {
      yield [copy, await open(job.context, copy.id)];
      opened.add(which);
    } catch (error) {
      const hasNext = copies.slice(index + 1).some(({ keys }) => keys.join() === which);
      if (!hasNext || !hasCode(error, 'bad-passphrase')) throw error;
    }
  }
}

function tellProblems({ problems }: CopyTrial): void {
  for (const problem of problems) tell(`not opened: ${problem}`);
  if (problems.length > 0) process.exitCode = EXIT_FAILURE;
}

export function copyCommands(program: Command): void {
  const copies = program
    .command('copies')
    .description('list, try, use or discard other copies of your secrets');

  copies
    .command('list', { isDefault: true })
    .description('list the copies in the home that differ from the secrets in use')
    .option('--json', 'print them as JSON')
    .action(
      action<{ json?: boolean }>(({ context, backups, options }) => {
        const found = backups.describeCopies(context);
        if (options.json) return printJson(found);
        printLines(found.map(copyLine));
        tell(
          found.length > 0
            ? 'Next: keygrove copies try ID, use ID or discard ID.'
            : 'There is no other copy of a secret.',
        );
      }),
    );

  copies
    .command('try <id-or-file>')
    .description("test a copy's passphrase, and change nothing")
    .action(
      action(async (job) => {
        for await (const [copy, trial] of opening(job, job.backups.tryCopy)) {
          const verdict = trial.alike
            ? 'The one in use opens the same way, so the copy adds nothing.'
            : 'What is in use does not open that way; "keygrove copies use" takes the copy instead.';
          tell(`The copy of ${nameOf(copy)} opens: ${plural(trial.opened.length, 'secret')}. ${verdict}`);
          tellProblems(trial);
        }
      }),
    );

  copies
    .command('use <id-or-file>')
    .description('open a copy and use it instead; what it replaces goes to the trash')
    .action(
      action(async (job) => {
        for await (const [copy, trial] of opening(job, job.backups.takeCopy)) {
          tell(
            `In use: ${plural(trial.opened.length, 'secret')} of ${nameOf(copy)} from that copy. Any that it replaced is in the trash.`,
          );
          tellProblems(trial);
        }
      }),
    );

  copies
    .command('discard <id>')
    .description('move a copy that was set aside to the trash')
    .action(
      action(async ({ context, backups, args: [id = ''] }) => {
        await backups.discardCopy(context, id.toLowerCase());
        tell('The copy is in the trash. "keygrove trash empty" deletes it for good.');
      }),
    );
}
