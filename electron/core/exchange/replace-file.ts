/** Writes over a file without destroying a secret that only this file may hold. */
import { rm, stat } from 'node:fs/promises';
import { systemCode } from '../../../shared/errors';
import { decodeText } from '../base/decode-text';
import { contentOf } from '../intake/key-content';
import { readUserFile } from '../intake/read-file';
import { secretPacketsIn } from '../intake/read-keyring';
import { sniffPackets } from '../intake/sniff';
import { decodePaper, PAPER_TITLE } from '../key-files/paper-format';
import { KEY_FILE_BYTES } from '../key-files/read';
import type { FileKey } from '../key-files/types';
import { secretInUse } from '../keyring/copies/other-copies';
import { type Packet, Tag, tagOf } from '../pgp/packets';
import { parsePublicKey } from '../pgp/public-key';
import { weighCopies } from '../pgp/secret-copies';
import type { Context } from '../secrets/context';
import { knownPassphrases } from '../secrets/known-passphrases';
import { writeDurably } from '../storage/files';
import { replaceUserFile } from '../storage/user-files';

/** Whether the keyring has this private key of an SSH or PEM file, under the same passphrase. */
type KeyTest = (key: FileKey) => Promise<boolean>;

async function isInKeyring(context: Context, packet: Packet): Promise<boolean> {
  const key = parsePublicKey(packet);
  const inUse = secretInUse(context.keyring, key.fingerprint, key);
  if (!inUse) return false;
  return (await weighCopies(inUse.packet, packet, knownPassphrases(context, inUse.owner))) === 'same';
}

/** What a file under a passphrase holds cannot be seen. */
function mayBeBackup(bytes: Buffer): boolean {
  return tagOf(bytes[0] ?? 0) === Tag.passphraseSessionKey && sniffPackets(bytes) === 'encrypted';
}

/** What cannot be read counts as a secret wherever it looks like one. */
export async function mayHoldOnlyCopy(
  context: Context,
  bytes: Buffer,
  isHeld: KeyTest = () => Promise.resolve(false),
): Promise<boolean> {
  if (mayBeBackup(bytes)) return true;
  const text = bytes.length <= KEY_FILE_BYTES ? decodeText(bytes) : '';
  const isPaper = text.includes(PAPER_TITLE);
  const looksSecret = isPaper || text.includes('PRIVATE KEY') || [0x94, 0x95, 0xc5].includes(bytes[0] ?? 0);
  let keys: FileKey[];
  try {
    const data = isPaper ? decodePaper(bytes) : bytes;
    const { keyring, keyFile } = contentOf(data);
    if (keyFile?.hasPrivateKey && keyFile.problems.length > 0) return true;
    if (keyring?.problems.length && looksSecret) return true;
    for (const packet of keyring ? secretPacketsIn(data, keyring) : [])
      if (!(await isInKeyring(context, packet).catch(() => false))) return true;
    keys = keyFile?.keys ?? [];
  } catch {
    return looksSecret;
  }
  for (const key of keys) if (key.secret && !(await isHeld(key))) return true;
  return false;
}

async function keepBeside(path: string, bytes: Buffer): Promise<string> {
  for (let number = 1; ; number++) {
    const kept = `${path}.old${number > 1 ? number : ''}`;
    try {
      await writeDurably(kept, bytes);
      return kept;
    } catch (error) {
      if (systemCode(error) === 'EEXIST') continue;
      await rm(kept, { force: true }).catch(() => undefined);
      throw Object.assign(error as Error, { path: kept });
    }
  }
}

/** For a backup of the home: it takes the place of an earlier one, unless it may hold less. */
export type EarlierFile = 'keep' | 'supersede';

export interface Replacement {
  secret: boolean;
  /** What the file holds, where the caller has read it. Else files of up to 16 MiB are looked into. */
  earlier?: Buffer | null;
  isHeld?: KeyTest;
  asBackup?: EarlierFile;
}

/** `replaceUserFile`, but a file with a secret that the keyring lacks in that form stays as FILE.old. */
export async function replaceKeepingSecrets(
  context: Context,
  path: string,
  content: Buffer | string,
  { secret, earlier, isHeld, asBackup }: Replacement,
): Promise<void> {
  const stats = await stat(path).catch(() => null);
  const isRead = stats?.isFile() && stats.size > 0 && (asBackup === 'keep' || stats.size <= KEY_FILE_BYTES);
  const before = earlier ?? (isRead ? await readUserFile(path, Infinity) : null);
  const isKept = async (bytes: Buffer): Promise<boolean> =>
    asBackup === 'keep' || (!(asBackup && mayBeBackup(bytes)) && mayHoldOnlyCopy(context, bytes, isHeld));
  const kept = before && (await isKept(before)) ? await keepBeside(path, before) : null;
  try {
    await replaceUserFile(path, content, { secret });
  } catch (error) {
    const isUntouched = (await stat(path).catch(() => null))?.ino === stats?.ino;
    if (kept && isUntouched) await rm(kept, { force: true });
    throw error;
  }
  if (kept === null) return;
  const message = `The earlier file is kept as ${kept}, since it may hold another copy of a secret key. Delete it once you do not need that copy.`;
  context.notify({ level: 'warning', message });
}
