import { realpath } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import { KeygroveError } from '../../../shared/errors';
import { examine, STANDARD_STREAM, withInput } from '../intake/input';
import type { Context } from '../secrets/context';
import type { Chunks } from '../streams/chunks';
import { packFolder } from './folders';
import { chooseTarget, type Destination, writeOutput } from './output';
import type { Plan } from './plan';

/** Encrypts or signs a file, a folder or standard input, as the plan says. Returns the path written. */
export async function protectFile(
  context: Context,
  plan: Plan,
  path: string,
  destination: Destination,
): Promise<string> {
  const isFolder = (await examine(path))?.isDirectory() ?? false;
  if (isFolder && !plan.holdsData)
    throw new KeygroveError('invalid-argument', `${path} is a folder, which takes only an inline signature.`);
  const input = isFolder ? resolve(path) : path;
  const name = input === STANDARD_STREAM ? '' : basename(input);
  const target = await chooseTarget(
    input,
    `${name || 'message'}${isFolder ? '.tar' : ''}${plan.ending}`,
    destination,
  );
  // Like gpgtar, a folder's archive stores no name. That tells it from a .tar file, which stays one.
  const write = (data: Chunks): Promise<void> =>
    writeOutput(context, target, plan.write(data, isFolder ? '' : name), { plaintext: false });
  if (isFolder) await write(packFolder(context, await realpath(input), `${plan.verb} ${name}`));
  else await withInput(context, input, plan.verb, write);
  return target.path;
}
