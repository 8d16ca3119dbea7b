/** What a sync of SPEC=file leaves different between the file's secret and the keyring's. */
import type { SyncNote } from '../../../shared/api/exchange';
import { hasCode } from '../../../shared/errors';
import { contentOf, nameOfFile, readIfExists } from '../intake/key-content';
import type { FileKey } from '../key-files/types';
import { describeKey, type SingleKey } from '../loose/locate';
import { materialIdOf } from '../pgp/public-key';
import { unlockSecret } from '../pgp/secret-key';
import type { Context } from '../secrets/context';
import { isSameCopy } from './key-file-copy';
import { describeRival } from './mismatch';
import { isClear } from './secret-warnings';
import { keysInSlot, resolveSpec } from './slot';
import type { Spec } from './spec';
import type { SpecOptions } from './sync-spec';

const NOT_COMPARED: SyncNote = {
  level: 'info',
  message: "Its passphrase was not compared with the key's, and a sync never changes it.",
};

/** Two places may well keep one key under two passphrases, so a sync goes on and says so. */
function copyDiffers(difference: string): SyncNote {
  return {
    level: 'warning',
    message: `${difference} A sync leaves that copy. To replace it, export the secret key to this file.`,
  };
}

async function noteOn(
  context: Context,
  path: string,
  copy: FileKey,
  inSlot: SingleKey[],
  { opener, unprotected }: SpecOptions,
): Promise<SyncNote | null> {
  if (!copy.secret) return null;
  // The sync has opened a file that hides its key, so this asks nothing.
  const opened = !copy.key && opener ? await opener.open(nameOfFile(path), copy.secret) : null;
  const key = copy.key ?? opened?.key.key;
  const single = key && inSlot.find(({ materialId }) => materialId === materialIdOf(key));
  if (!single?.secret) return null;
  const clear = { inFile: !copy.secret.isProtected, wanted: isClear(single.secret.packet) };
  const rival = copyDiffers(describeRival(describeKey(single.key), clear));
  if (clear.inFile) return clear.wanted || unprotected ? null : rival;
  if (clear.wanted) return rival;
  if (opened) return (await unlockSecret(single.secret.packet, opened.passphrase)) ? null : rival;
  // Nobody is asked for a passphrase just for this.
  if (!opener || !context.pinentry.unattended) return NOT_COMPARED;
  try {
    return (await isSameCopy(context, path, copy, single)) ? null : rival;
  } catch (error) {
    if (hasCode(error, 'bad-passphrase')) return NOT_COMPARED;
    throw error;
  }
}

export async function notesOnKeyFile(
  context: Context,
  spec: Spec,
  path: string,
  options: SpecOptions,
): Promise<SyncNote[]> {
  const bytes = await readIfExists(path);
  const keys = (bytes && contentOf(bytes).keyFile?.keys) ?? [];
  if (!options.secret)
    return keys.some(({ secret }) => secret) ? [{ level: 'info', message: 'It holds a private key.' }] : [];
  const inSlot = keysInSlot(context, resolveSpec(context, spec));
  const notes: SyncNote[] = [];
  for (const key of keys) {
    const note = await noteOn(context, path, key, inSlot, options);
    if (note) notes.push(note);
  }
  return notes;
}
