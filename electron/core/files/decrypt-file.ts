import { basename } from 'node:path';
import { KeygroveError } from '../../../shared/errors';
import type { MessageReport } from '../../../shared/messages';
import { BACKUP_HEAD_BYTES, isBackupHead } from '../intake/backup-head';
import { Incoming } from '../intake/incoming';
import { shownName, STANDARD_STREAM, withInput } from '../intake/input';
import type { Context } from '../secrets/context';
import { namesWindowsNull } from '../storage/windows-names';
import { ChunkReader, drain } from '../streams/chunks';
import { isTar, TAR_BLOCK, unpackFolder } from './folders';
import { openMessage, type OpenOptions } from './opening';
import { chooseTarget, type Destination, isFolder, writeOutput } from './output';

export interface DecryptOptions extends Destination, OpenOptions {
  /** Whether a tar archive becomes a folder. Left out, one does that was made from a folder. */
  unpack?: boolean;
  /** Called where the content is a Keygrove backup, before anything is written. It throws to refuse. */
  whenBackup?(): void;
}

export interface Decrypted {
  output: string;
  report: MessageReport;
  /** Entries of an archive that were not unpacked. */
  skipped: string[];
}

/** Made from the input's own name alone. */
function plainName(path: string): string {
  const name = path === STANDARD_STREAM ? 'message' : basename(path);
  const stem = /^(.+)\.(?:gpg|pgp|asc|sig)$/is.exec(name)?.[1];
  return stem === undefined || /^\.\.?(?:\.tar)?$/i.test(stem) ? `${name}.out` : stem;
}

async function mayUnpack(path: string, { unpack, output }: DecryptOptions): Promise<boolean> {
  if (unpack !== undefined) return unpack;
  if (output !== undefined && namesWindowsNull(output)) return false;
  const isNamedTar = output !== undefined && /^-$|^\/dev\/|\.tar$/i.test(output) && !(await isFolder(output));
  return /\.tar$/i.test(plainName(path)) && !isNamedTar;
}

/** Decrypts or unwraps a message. Its content appears only when it is whole and no signature is bad. */
export function decryptFile(context: Context, path: string, options: DecryptOptions): Promise<Decrypted> {
  return withInput(context, path, 'Decrypting', async (chunks) => {
    const incoming = await Incoming.open(chunks);
    const { content, report } = openMessage(context, incoming, shownName(path), options);
    const reader = new ChunkReader(content);
    const name = plainName(path);
    const noticeBackup = async (): Promise<void> => {
      if (isBackupHead(await reader.peek(BACKUP_HEAD_BYTES))) options.whenBackup?.();
    };
    try {
      const isMessage = incoming.kind === 'encrypted' || incoming.kind === 'signed';
      if (!isMessage) await drain(reader);
      // Only a possible archive is opened, and its passphrase asked for, before its target is settled.
      const isArchive = (await mayUnpack(path, options)) && isTar(await reader.peek(TAR_BLOCK));
      if (isArchive) await noticeBackup();
      if (options.unpack && !isArchive) {
        await drain(reader);
        throw new KeygroveError('invalid-argument', 'It holds no tar archive to unpack.');
      }
      if (!isArchive || (!options.unpack && incoming.findings.storedName)) {
        const target = await chooseTarget(path, name, options);
        if (!isArchive) await noticeBackup();
        await writeOutput(context, target, reader, { plaintext: true });
        return { output: target.path, report, skipped: [] };
      }
      const target = await chooseTarget(path, name.replace(/(?<=.)\.tar$/i, ''), options, { isTree: true });
      if (target.path === STANDARD_STREAM)
        throw new KeygroveError(
          'invalid-argument',
          'A folder cannot go to standard output.',
          'Name it with --output.',
        );
      return { output: target.path, report, skipped: await unpackFolder(context, reader, target.path) };
    } finally {
      await reader.close();
    }
  });
}
