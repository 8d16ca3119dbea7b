/** Leave to replace a file is meant for what lay there before, never for the work of the same run. */
import { lstatSync, realpathSync } from 'node:fs';
import { basename } from 'node:path';
import { KeygroveError } from '../../../shared/errors';
import { STANDARD_STREAM } from '../intake/input';
import type { Destination } from './output';

/** null where nothing has that name. A link is itself, since replacing it leaves its target alone. */
export function identityOf(path: string): string | null {
  try {
    const { dev, ino } = lstatSync(path, { bigint: true });
    return `${dev}:${ino}`;
  } catch {
    return null;
  }
}

/** The names under which an input can be lost: its own, and that of the file which it links to. */
export function namesOfInput(path: string): string[] {
  try {
    return path === STANDARD_STREAM ? [] : [...new Set([path, realpathSync(path)])];
  } catch {
    return [path];
  }
}

/** Equal for names that some file system takes for one. It spares looking at every file of a long run. */
function foldedName(path: string): string {
  return basename(path).normalize().toLowerCase();
}

/** Files that a run reads or has written, each with its holder. One file may be reached by many paths. */
export class HeldFiles<Holder> {
  private readonly byName = new Map<string, { path: string; holder: Holder }[]>();

  hold(path: string, holder: Holder): void {
    const name = foldedName(path);
    this.byName.set(name, [...(this.byName.get(name) ?? []), { path, holder }]);
  }

  release(isReleased: (holder: Holder) => boolean): void {
    for (const [name, all] of this.byName) {
      const kept = all.filter(({ holder }) => !isReleased(holder));
      if (kept.length > 0) this.byName.set(name, kept);
      else this.byName.delete(name);
    }
  }

  /** Synchronous, so that asking and then holding is one step for jobs that run side by side. */
  holdersOf(path: string): Holder[] {
    const identity = identityOf(path);
    return (this.byName.get(foldedName(path)) ?? [])
      .filter((held) => identity !== null && identityOf(held.path) === identity)
      .map(({ holder }) => holder);
  }
}

/**
 * Wraps the work on each of a command's `inputs`, so that no output replaces an input or an earlier output,
 * whatever `destination` would allow. `write` gives the path that it has written.
 */
export function guardRun(
  inputs: readonly string[],
  destination: Destination,
): (input: string, write: (destination: Destination) => Promise<string>) => Promise<string> {
  const held = new HeldFiles<string>();
  for (const name of inputs.flatMap(namesOfInput))
    held.hold(name, 'is an input too, which is never replaced');
  const { whenExists } = destination;
  const guarded = (input: string): Destination => ({
    ...destination,
    whenExists:
      whenExists &&
      ((path) => {
        const [reason] = held.holdersOf(path);
        if (reason === undefined) return whenExists(path);
        const hint = 'Give this file a run of its own, with another --output.';
        return Promise.reject(
          new KeygroveError('exists', `Nothing was written for ${input}: ${path} ${reason}.`, hint),
        );
      }),
  });
  return async (input, write) => {
    const output = await write(guarded(input));
    if (output !== STANDARD_STREAM) held.hold(output, `was just written for ${input}, and is kept`);
    return output;
  };
}
