import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { beforeAll, describe, expect, test } from 'vitest';
import { COMMANDS } from '../../../electron/cli/commands';
import { digestFolder } from '../../support/temp';
import { runsThatWrite, WRITES } from '../../support/writes/commands';
import { canInjectFaults, Stage, SUCCESS } from '../../support/writes/stage';

test('the table of what commands write has every command, and no other', () => {
  const program = new Command();
  for (const register of COMMANDS) register(program);
  // A command with subcommands counts itself only where it does something of its own.
  const acts = (command: Command): boolean =>
    Boolean((command as { _actionHandler?: unknown })._actionHandler);
  const namesIn = (parent: Command, prefix: string): string[] =>
    parent.commands.flatMap((command) => [
      ...(command.commands.length === 0 || acts(command) ? [prefix + command.name()] : []),
      ...namesIn(command, `${prefix}${command.name()} `),
    ]);
  expect(Object.keys(WRITES).sort()).toEqual(namesIn(program, '').sort());
});

describe.skipIf(!canInjectFaults)('files outside the home', () => {
  let template: Stage;
  beforeAll(async () => void (template = await Stage.create()));

  test.each(runsThatWrite('files'))(
    '%s fails whole at a size limit and in a read-only folder',
    async (_, run) => {
      const stage = await template.preparedFor(run);
      const before = digestFolder(stage.out);
      // gpg leaves what it has begun, and a Web Key Directory its empty policy file.
      const files = () =>
        Object.fromEntries(
          Object.entries(digestFolder(stage.out)).filter(
            ([path]) => path in before || !/^\.gnupg|policy$/.test(path),
          ),
        );
      // The first limit leaves room for a FILE.lock, and the second does not.
      const outcomes = [
        [await stage.runReadOnly(run, stage.out), /Permission denied/],
        [await stage.run(run, { fileBytes: 80 }), /too large/],
        [await stage.run(run, { fileBytes: 0 }), /too large/],
      ] as const;
      for (const [outcome, cause] of outcomes) {
        expect(outcome).toEqual({ code: 2, stderr: expect.stringMatching(run.says ?? cause) });
        expect(outcome.stderr).not.toMatch(SUCCESS);
      }
      expect([files(), existsSync(join(stage.home, 'backups.json'))]).toEqual([before, false]);
      if (!run.says) await stage.ok(run);
    },
  );

  test.each(['decrypt in/data.gpg -o out/file', 'export-secret alice -o out/file'])(
    '%s fails for lack of its very last byte',
    async (line) => {
      const [whole, stage] = [
        await template.preparedFor({ line, before: [line] }),
        await template.preparedFor({ line }),
      ];
      const { size } = statSync(join(whole.out, 'file'));
      expect((await stage.run({ line }, { fileBytes: size - 1 })).code).toBe(2);
      expect(existsSync(join(stage.out, 'file'))).toBe(false);
      expect((await stage.run({ line }, { fileBytes: size })).code).toBe(0);
    },
  );
});
