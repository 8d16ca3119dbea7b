import * as z from 'zod';
import type { BackupKind, BackupState } from '../../../shared/api/backup';
import { hasCode, toFailure } from '../../../shared/errors';
import { creationTime, toIsoTime } from '../base/time';
import { holdsSecret } from '../pgp/secret-key';
import { defineDocument } from '../storage/document';
import type { KeyringContext } from './context';
import type { Keyring } from './keyring';

/** When each secret last left for a backup, by the fingerprint of the master or subkey. */
export const backupsDocument = defineDocument(
  'backups',
  z.looseObject({
    secrets: z.record(z.string(), z.looseObject({ time: z.string(), kind: z.string() })).default({}),
  }),
);

/** The master and subkeys whose secret is here. */
export function heldSecrets(keyring: Keyring, master: string): string[] {
  return [...(keyring.snapshot.secrets.get(master) ?? [])].flatMap(([key, protection]) =>
    holdsSecret(protection) ? key : [],
  );
}

/** An imported secret counts as not backed up: nothing says that the file it came from still exists. */
export function backupStateOf({ keyring }: Pick<KeyringContext, 'keyring'>, master: string): BackupState {
  const { secrets } = keyring.read(backupsDocument);
  const held = heldSecrets(keyring, master);
  const [last] = held.flatMap((key) => secrets[key] ?? []).sort((a, b) => b.time.localeCompare(a.time));
  return {
    last: last ? { time: last.time, kind: last.kind } : null,
    missing: held.filter((key) => !secrets[key]),
  };
}

type Backups = z.output<typeof backupsDocument.schema>;

export function withBackup(
  context: KeyringContext,
  backups: Backups,
  keys: readonly string[],
  kind: BackupKind,
): Backups {
  const time = toIsoTime(creationTime(context));
  return {
    ...backups,
    secrets: { ...backups.secrets, ...Object.fromEntries(keys.map((key) => [key, { time, kind }])) },
  };
}

/** Call it once the copy is written. A home that cannot be written to does not fail the backup. */
export async function recordSecrets(
  context: KeyringContext,
  keys: readonly string[],
  kind: BackupKind,
): Promise<void> {
  try {
    // Not `changeKeyring`: a backup must not set off any change to the keys.
    await context.keyring.update((transaction) => {
      transaction.edit(
        backupsDocument,
        (draft) => void Object.assign(draft, withBackup(context, draft, keys, kind)),
      );
    }, context);
  } catch (error) {
    // A declared backup is nothing but its record.
    if (kind === 'declared' || !hasCode(error, 'io', 'locked', 'damaged')) throw error;
    const message = `The backup is made, but its date could not be noted. ${toFailure(error).message}`;
    context.notify({ level: 'warning', message });
  }
}

export function recordBackup(
  context: KeyringContext,
  masters: readonly string[],
  kind: BackupKind,
  { subkeysOnly = false }: { subkeysOnly?: boolean } = {},
): Promise<void> {
  const keys = masters.flatMap((master) =>
    heldSecrets(context.keyring, master).filter((key) => !subkeysOnly || key !== master),
  );
  return recordSecrets(context, keys, kind);
}
