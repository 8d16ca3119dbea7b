import type { Command } from 'commander';
import { runSession } from '../session/session';
import { printJson, printLines, tell } from '../terminal/output';

export function attentionCommands(program: Command): void {
  program
    .command('attention')
    .description('list what needs attention, each with the command that remedies it')
    .option('--json', 'print it as JSON')
    .action(({ json }: { json?: boolean }, command: Command) =>
      runSession(command, async ({ context }) => {
        const concerns = (await import('../../core/attention/concerns')).listConcerns(context);
        if (json) return printJson(concerns);
        if (concerns.length === 0) tell('Nothing needs attention.');
        printLines(
          concerns.flatMap(({ subject, problem, command: remedy }) => [
            `${subject}: ${problem}`,
            `    ${remedy}`,
          ]),
        );
      }),
    );
}
