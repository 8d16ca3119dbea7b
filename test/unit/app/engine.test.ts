import { expect, it, vi } from 'vitest';
import { FileGrants } from '../../../electron/engine/grants';
import { adoptDrop } from '../../../electron/engine/shell-calls';
import { throttleProgress } from '../../../electron/engine/throttle';

it('lets a handle be used only as it was granted', () => {
  const grants = new FileGrants();
  const [dropped] = adoptDrop([import.meta.filename], grants);
  const chosen = grants.grant('/no/such/output', 'write');
  expect(grants.path(dropped.id, 'read')).toBe(import.meta.filename);
  expect(grants.path(chosen.id, 'write')).toBe('/no/such/output');
  expect(() => grants.path(dropped.id, 'write')).toThrow('not chosen to be written');
  expect(() => grants.path(import.meta.filename, 'read')).toThrow('not open');
});

it.each([[['']], [['relative']], ['/text'], [[7]]])('refuses the drop %j', (paths) => {
  expect(() => adoptDrop(paths, new FileGrants())).toThrow('not a file on this computer');
});

it('thins progress out, but never drops a new stage or an end', () => {
  vi.useFakeTimers();
  const sent: string[] = [];
  const report = throttleProgress(({ label, done }) => sent.push(`${label}${done}`));
  for (const label of ['a', 'b']) {
    for (let done = 0; done <= 120; done++) {
      report({ label, done, total: 120, unit: 'items' });
      vi.advanceTimersByTime(1);
    }
  }
  vi.useRealTimers();
  expect(sent).toEqual(['a0', 'a50', 'a100', 'a120', 'b0', 'b50', 'b100', 'b120']);
});
