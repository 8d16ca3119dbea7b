import type { RestoreReport } from '../../../shared/api/backup';
import { hasCode, KeygroveError } from '../../../shared/errors';
import { creationTime } from '../base/time';
import { AES_256 } from '../crypto/ciphers';
import type { EarlierFile } from '../exchange/replace-file';
import { openMessage, type OpenOptions } from '../files/opening';
import { Incoming } from '../intake/incoming';
import { metered, shownName, withInput } from '../intake/input';
import { checkSize } from '../intake/read-file';
import { backupsDocument, heldSecrets, recordSecrets, withBackup } from '../keyring/backup-record';
import { findDamagedSecrets } from '../keyring/copies/damaged-secrets';
import { Compression } from '../message/compression';
import { writeMessage } from '../message/write-message';
import type { Context } from '../secrets/context';
import { askNewPassphrase } from '../secrets/passphrases';
import { documentPath, encodeDocument, sparePath } from '../storage/document';
import { listSecretKeys } from '../storage/layout';
import { chain, collect } from '../streams/chunks';
import { type HomeFiles, notABackup, packHome, readHomeFiles, unpackHome } from './home-archive';
import { mergeIntoHome } from './merge-home';

const MAX_ARCHIVE_BYTES = 1024 ** 3;

interface Capture {
  files: HomeFiles;
  keys: number;
  /** Those that are sound. */
  secrets: string[];
  damage: string[];
}

async function capture(context: Context): Promise<Capture> {
  const { keyring } = context;
  const files = readHomeFiles(keyring.home);
  const damaged = await findDamagedSecrets(keyring, listSecretKeys(keyring.home));
  const secrets = [...keyring.snapshot.secrets.keys()].flatMap((master) =>
    damaged.has(master) ? [] : heldSecrets(keyring, master),
  );
  // The archive records itself, so that the keys count as backed up where it is restored.
  const record = encodeDocument(
    backupsDocument,
    withBackup(context, keyring.read(backupsDocument), secrets, 'home'),
  );
  files.set(documentPath(backupsDocument), record).set(sparePath(backupsDocument), record);
  return { files, keys: keyring.snapshot.facts.size, secrets, damage: [...damaged.values()] };
}

/** Under the lock, so that no change is caught halfway. A read-only home, as on a failing disk, needs none. */
async function captureConsistently(context: Context): Promise<Capture> {
  let captured: Capture | undefined;
  try {
    await context.keyring.update(async () => void (captured = await capture(context)), context);
  } catch (error) {
    if (!hasCode(error, 'io')) throw error;
  }
  return captured ?? capture(context);
}

/**
 * One OpenPGP message under a passphrase, which holds a tar of the home. Returns the number of keys. Of a
 * home with a damaged secret it saves what is left and then fails, and `write` must keep the earlier backup.
 */
export async function backUpHome(
  context: Context,
  write: (backup: Buffer, earlier: EarlierFile) => void | Promise<void>,
): Promise<number> {
  const passphrase = await askNewPassphrase(context, {
    title: 'Protect the backup',
    description: 'Choose a passphrase for the backup. Without it, the backup cannot be restored.',
    allowEmpty: false,
  });
  const { files, keys, secrets, damage } = await captureConsistently(context);
  const archive = await packHome(files, creationTime(context));
  if (archive.length > MAX_ARCHIVE_BYTES)
    throw new KeygroveError(
      'limit',
      'The home is larger than 1 GiB, the limit for a backup.',
      'Copy its folder instead.',
    );
  const message = writeMessage(metered(context, 'Backing up', archive.length, chain(archive)), {
    name: 'keygrove.tar',
    signing: null,
    compression: Compression.zip,
    sealing: { cipherId: AES_256, modeId: null, recipients: [], passphrase },
  });
  await write(await collect(message), damage.length > 0 ? 'keep' : 'supersede');
  await recordSecrets(context, secrets, 'home');
  if (damage.length === 0) return keys;
  throw new KeygroveError(
    'damaged',
    ['The backup is written, but is not whole.', ...damage].join('\n'),
    'Keep your earlier backups, and restore the key from one of them.',
  );
}

/** Nothing is merged before the whole file has passed its integrity check. */
export async function restoreHome(
  context: Context,
  path: string,
  { passphrases }: Pick<OpenOptions, 'passphrases'> = {},
): Promise<RestoreReport> {
  const name = shownName(path);
  // Half as much again leaves room for armor.
  checkSize(path, 1.5 * MAX_ARCHIVE_BYTES);
  const archive = await withInput(context, path, 'Reading', async (chunks) => {
    const incoming = await Incoming.open(chunks);
    if (incoming.kind !== 'encrypted') throw notABackup(name);
    const { content } = openMessage(context, incoming, `the backup ${name}`, { passphrases });
    return collect(content, MAX_ARCHIVE_BYTES, 'The backup');
  });
  return mergeIntoHome(context, await unpackHome(archive, name));
}
