import { expect, it } from 'vitest';
import { fillDemoHome } from '../../../scripts/demo/fill-home';
import { Cli, CLI } from '../../support/cli';
import { tempFolder } from '../../support/temp';

it('the demo home shows every level, link and state', async () => {
  const { masters, ghosts, orphans } = await new Cli({ home: await fillDemoHome(CLI, tempFolder()) }).tree();
  const userIds = masters.flatMap((master) => master.userIds);
  const subkeys = [...[...masters, ...ghosts].flatMap((holder) => holder.subkeys), ...orphans];
  const valuesOf = (items, field) => new Set(items.map((item) => item[field]));

  expect(valuesOf(userIds, 'nestLevel')).toEqual(new Set([0, 1, 2, 3, 4, 5, null]));
  expect([...valuesOf(userIds, 'validity')]).toEqual(
    expect.arrayContaining(['unknown', 'marginal', 'full', 'ultimate']),
  );
  expect(valuesOf(subkeys, 'link')).toEqual(new Set(['cross', 'bound', 'back', 'filed', 'none']));
  expect(valuesOf(masters, 'secret')).toEqual(new Set(['present', 'absent', 'offline', 'card']));
  for (const state of ['expired', 'revoked', 'disabled']) expect(valuesOf(masters, state)).toContain(true);
  expect(orphans.some((orphan) => orphan.weakness && orphan.unprotected)).toBe(true);
  expect(ghosts.map((ghost) => ghost.candidates.length)).toEqual([1, 0]);
});
