import { beforeAll, describe, expect, test } from 'vitest';
import { runsThatWrite } from '../../support/writes/commands';
import { canInjectFaults, Stage, SUCCESS } from '../../support/writes/stage';

/** Too little for the change. A sync gets room for its FILE.lock, so that it comes as far as the home. */
const limitFor = (line: string): number => (line.includes('sync') ? 80 : 16);

describe.skipIf(!canInjectFaults)('a change of the home', () => {
  let template: Stage;
  beforeAll(async () => void (template = await Stage.create()));

  test.each(runsThatWrite('home'))(
    '%s fails whole at a size limit and in a read-only home',
    async (_, run) => {
      const stage = await template.preparedFor(run);
      const before = stage.homeFiles();
      const outcomes = [
        [await stage.run(run, { fileBytes: limitFor(run.line) }), /too large/],
        [await stage.runReadOnly(run, stage.home), /Permission denied/],
      ] as const;
      for (const [outcome, cause] of outcomes) {
        expect(outcome).toEqual({ code: 2, stderr: expect.stringMatching(cause) });
        expect(outcome.stderr).not.toMatch(SUCCESS);
      }
      expect(stage.homeFiles()).toEqual(before);
    },
  );
});
