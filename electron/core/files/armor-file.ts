import { basename } from 'node:path';
import { KeygroveError } from '../../../shared/errors';
import { Incoming } from '../intake/incoming';
import { withInput } from '../intake/input';
import { armorStream } from '../pgp/armor';
import type { Context } from '../secrets/context';
import { chooseTarget, type Destination, writeOutput } from './output';
import type { Plan } from './plan';

export const ENARMOR_PLAN: Plan = {
  verb: 'Armoring',
  ending: '.asc',
  holdsData: true,
  write: (data) => armorStream('ARMORED FILE', data),
};

/** Writes the data of every armor block in a file. Returns the path written. */
export function dearmorFile(context: Context, path: string, destination: Destination): Promise<string> {
  return withInput(context, path, 'Reading', async (chunks) => {
    const incoming = await Incoming.open(chunks);
    if (!incoming.isArmored) throw new KeygroveError('malformed', 'It holds no armor.');
    async function* data(): AsyncGenerator<Buffer> {
      for await (const block of incoming.blocks()) yield* block;
    }
    const target = await chooseTarget(path, `${basename(path)}.gpg`, destination);
    // It may be a secret key.
    await writeOutput(context, target, data(), { plaintext: true });
    return target.path;
  });
}
