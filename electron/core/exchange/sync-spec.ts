/** Import and sync of SPEC=file. */
import type { SyncChange } from '../../../shared/api/exchange';
import { KeygroveError } from '../../../shared/errors';
import { contentOf, isBlank, nameOfFile, readIfExists } from '../intake/key-content';
import type { FileKey } from '../key-files/types';
import { describeKey, type SingleKey } from '../loose/locate';
import { materialIdOf, type PublicKey } from '../pgp/public-key';
import type { Context } from '../secrets/context';
import { hasSecretOf } from './import-files';
import type { KeyFileOpener } from './key-file-opener';
import { renderKey, type RenderOptions, requireSecret } from './render-key';
import { type Arrival, describeSlot, keysInSlot, putInSlot, resolveSpec, type Slot } from './slot';
import type { Spec } from './spec';
import { writeKeyFile } from './write-file';

export interface SpecOptions extends RenderOptions {
  /** Off for an import, which never writes the file. */
  writes: boolean;
  /** null for a preview, which asks for no passphrase. */
  opener: KeyFileOpener | null;
}

/** A change, and the way to make it. */
export interface PlannedChange extends SyncChange {
  apply(): Promise<void>;
}

function keysOf(bytes: Buffer): FileKey[] {
  const { keyFile } = contentOf(bytes);
  if (!keyFile) {
    const hint = 'Name it as a plain FILE, without "SPEC=".';
    throw new KeygroveError(
      'invalid-argument',
      'It is an OpenPGP keyring, and a SPEC ties an SSH or PEM file.',
      hint,
    );
  }
  if (keyFile.problems[0]) throw new KeygroveError('malformed', keyFile.problems[0]);
  return keyFile.keys;
}

/** The one key to write. An expired one counts only where there is no other. */
export function onlyKey<Key extends SingleKey & { expired?: boolean }>(
  keys: readonly Key[],
  where: string,
): Key {
  const live = keys.filter(({ expired }) => !expired);
  const [first, ...others] = live.length > 0 ? live : keys;
  if (first && others.length === 0) return first;
  const listed = keys.map(({ fingerprint, key }) => `\n  ${fingerprint}  ${describeKey(key)}`).join('');
  throw new KeygroveError(
    'ambiguous',
    `${where} names ${keys.length} keys:${listed}`,
    'Give all but one another tag.',
  );
}

function planWrite(context: Context, slot: Slot, path: string, options: SpecOptions): PlannedChange {
  const [keys, where] = [keysInSlot(context, slot), describeSlot(context, slot)];
  if (keys.length === 0)
    throw new KeygroveError('not-found', `There is no key in ${path}, and none is tagged ${where}.`);
  const single = onlyKey(keys, `The tag ${where}`);
  if (options.secret) requireSecret(single);
  return {
    direction: 'to-file',
    text: `The ${options.secret ? 'secret' : 'public'} key ${describeKey(single.key)}`,
    apply: async () =>
      writeKeyFile(path, await renderKey(context, single, path, options), { firstSecret: options.secret }),
  };
}

function checkAgreement(context: Context, slot: Slot, inFile: PublicKey[], { writes }: SpecOptions): void {
  const [inSlot, materials] = [keysInSlot(context, slot), new Set(inFile.map(materialIdOf))];
  // Filing is harmless, so an import may put any number of keys under one tag.
  if ((!writes && !slot.binds) || inSlot.some(({ materialId }) => materials.has(materialId))) return;
  if (materials.size > 1)
    throw new KeygroveError(
      'ambiguous',
      `It holds ${materials.size} keys, and a SPEC ties one.`,
      'Import it as a plain FILE.',
    );
  const [[ours], [theirs]] = [inSlot, inFile];
  if (!ours || !theirs) return;
  throw new KeygroveError(
    'conflict',
    [
      `It holds a different key than ${describeSlot(context, slot)}. Neither was changed.`,
      `File: ${describeKey(theirs)}`,
      `Keyring: ${describeKey(ours.key)}`,
    ].join('\n'),
    'Use another tag or another file, or retag the key in the keyring.',
  );
}

/** What tying `spec` to the file takes; nothing where they agree. It throws where they hold different keys. */
export async function planSpec(
  context: Context,
  spec: Spec,
  path: string,
  options: SpecOptions,
): Promise<PlannedChange[]> {
  const { opener, secret: takesSecrets, writes } = options;
  const slot = resolveSpec(context, spec);
  const bytes = await readIfExists(path);
  if (writes && (!bytes || isBlank(bytes))) return [planWrite(context, slot, path, options)];
  if (!bytes) throw new KeygroveError('io', `No such file or folder: ${path}`);

  const arrivals: (Arrival & { secret: FileKey['secret'] })[] = [];
  for (const { key, comment, secret } of keysOf(bytes)) {
    if (key) arrivals.push({ key, comment, secret, opened: null });
    else if (secret && opener) {
      const opened = await opener.open(nameOfFile(path), secret);
      arrivals.push({ key: opened.key.key, comment, secret, opened: takesSecrets ? opened : null });
    } else {
      const text = 'Its passphrase hides which key it holds. Syncing asks for it.';
      return [{ direction: 'unknown', text, apply: () => Promise.resolve() }];
    }
  }
  checkAgreement(
    context,
    slot,
    arrivals.map(({ key }) => key),
    options,
  );

  const inSlot = new Map(keysInSlot(context, slot).map((key) => [key.materialId, key]));
  const takesStrangers = inSlot.size === 0 || (!writes && !slot.binds);
  // A file may hold both halves of one key; the secret one comes last, and wins.
  const distinct = new Map(
    arrivals
      .sort((a, b) => Number(Boolean(a.secret)) - Number(Boolean(b.secret)))
      .map((one) => [materialIdOf(one.key), one]),
  );
  return [...distinct].flatMap(([materialId, { secret, ...arrival }]): PlannedChange[] => {
    const needed = takesSecrets && !hasSecretOf(context, arrival.key) ? secret : null;
    if (inSlot.has(materialId) ? !needed : !takesStrangers) return [];
    const how = inSlot.has(materialId) ? 'for' : slot.binds ? 'bound as' : 'filed as';
    const apply = async (): Promise<void> => {
      const opened = arrival.opened ?? (needed && opener && (await opener.open(nameOfFile(path), needed)));
      await putInSlot(context, slot, { ...arrival, comment: opened?.comment ?? arrival.comment, opened });
    };
    const text = `The ${needed ? 'secret ' : ''}key ${describeKey(arrival.key)}, ${how} ${describeSlot(context, slot)}`;
    return [{ direction: 'to-keyring', text, apply }];
  });
}
