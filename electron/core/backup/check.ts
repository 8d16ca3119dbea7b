import { chmodSync, lstatSync } from 'node:fs';
import { join } from 'node:path';
import { hasCode, toFailure } from '../../../shared/errors';
import { findMisfilings, misfiledIn, type Misfiling, withMisfiled } from '../certificates/misfiled';
import { describeCopies } from '../keyring/copies/other-copies';
import { looseStore } from '../keyring/loose/store';
import { readStoredKey, stampKeys } from '../keyring/stored-key';
import type { Transaction } from '../keyring/transaction';
import { trashDocument, trashPath } from '../keyring/trash-store';
import { packetsOf, withoutPackets } from '../pgp/certificate';
import { protectionOf, unlockSecret } from '../pgp/secret-key';
import type { Context } from '../secrets/context';
import { decodeDocument, type Document, documentPath, sparePath } from '../storage/document';
import { listIfPresent } from '../storage/files';
import { certificatePath, quarantinePath } from '../storage/layout';
import { ALL_DOCUMENTS } from './all-documents';
import { checkCopies } from './check-copies';

export interface CheckReport {
  /** What is wrong and could not be mended. */
  problems: string[];
  repaired: string[];
  /** What is worth knowing, and no damage to the home. */
  notes: string[];
  keys: number;
}

function checkDocument(document: Document<object>, transaction: Transaction, report: CheckReport): void {
  const [path, spare] = [documentPath(document), sparePath(document)];
  const isSound = (bytes: Buffer | null): bytes is Buffer => {
    try {
      return bytes !== null && Boolean(decodeDocument(document, bytes, path));
    } catch (error) {
      if (hasCode(error, 'damaged')) return false;
      throw error;
    }
  };
  const [bytes, spareBytes] = [transaction.readFile(path), transaction.readFile(spare)];
  if (!bytes && !spareBytes) return;
  if (isSound(bytes)) return transaction.writeFile(spare, bytes);
  const keptAs = quarantinePath(path);
  transaction.writeFile(keptAs, bytes);
  const kept = bytes ? ` The damaged file is kept as ${keptAs}.` : '';
  if (isSound(spareBytes)) {
    transaction.writeFile(path, spareBytes);
    report.repaired.push(`${path} was restored from its spare copy.${kept}`);
    return;
  }
  transaction.writeFile(quarantinePath(spare), spareBytes);
  for (const damaged of [path, spare]) transaction.writeFile(damaged, null);
  report.problems.push(`${path} and its spare copy were both unreadable, so its defaults now apply.${kept}`);
}

async function checkKey(
  home: string,
  fingerprint: string,
  transaction: Transaction,
  report: CheckReport,
): Promise<void> {
  const { certificate, secrets, damaged } = readStoredKey(home, fingerprint);
  const publicPath = certificatePath(fingerprint);
  const damagedSecret = damaged.find(({ path }) => path !== publicPath);
  if (damagedSecret) {
    // Left as it is: a person or another tool may still get the secret out of it.
    report.problems.push(
      `${damagedSecret.path} is damaged. ${damagedSecret.cause} Import the key again from a backup.`,
    );
  } else if (damaged.length > 0 && !certificate) {
    transaction.removeKey(fingerprint);
    report.problems.push(
      `Key ${fingerprint} was unreadable, and its file was moved to damaged/. Import it again.`,
    );
  } else if (certificate && (damaged.length > 0 || transaction.readFile(publicPath) === null)) {
    transaction.replaceCertificate(certificate);
    const kept = damaged.length > 0 ? ' The damaged file is kept in damaged/.' : '';
    const rebuilt = `Key ${fingerprint} was rebuilt from the ${packetsOf(certificate).length} packets that could be read.`;
    report.repaired.push(`${rebuilt}${kept} Import it again to get back any that are missing.`);
  }
  for (const packet of secrets.values()) {
    if (protectionOf(packet) !== 'none') continue;
    await unlockSecret(packet, '').catch((error: unknown) => report.problems.push(toFailure(error).message));
  }
}

function refile({ carrier, owner }: Misfiling, transaction: Transaction, report: CheckReport): void {
  const [from, to] = [transaction.certificate(carrier), transaction.certificate(owner)];
  if (!from || !to) return;
  transaction.replaceCertificate(withMisfiled(to, [from]));
  transaction.replaceCertificate(withoutPackets(from, new Set(misfiledIn(from, owner))));
  report.repaired.push(`A revocation by key ${owner} lay with key ${carrier}, and was moved to its own.`);
}

/** The agent's sockets and launchers, and whatever else the user keeps in the home, are left as they are. */
const OUR_FOLDERS = /^(certs|secrets|revocations|loose|spare|cache|trash|damaged|restored|partial)$/;

function closeToOthers(path: string, include: (name: string) => boolean): number {
  const stats = lstatSync(path, { throwIfNoEntry: false });
  if (!stats || !(stats.isFile() || stats.isDirectory())) return 0;
  const isOpen = (stats.mode & 0o077) !== 0;
  if (isOpen) chmodSync(path, stats.mode & 0o700);
  const names = stats.isDirectory() ? listIfPresent(path).filter(include) : [];
  return names.reduce((sum, name) => sum + closeToOthers(join(path, name), () => true), Number(isOpen));
}

/** Examines a home and rebuilds what can be rebuilt. It deletes nothing: damaged bytes move to damaged/. */
export async function checkHome(context: Context): Promise<CheckReport> {
  const { keyring } = context;
  const report: CheckReport = { problems: [], repaired: [], notes: [], keys: 0 };
  await keyring.update(async (transaction) => {
    for (const document of ALL_DOCUMENTS) checkDocument(document, transaction, report);
    for (const fingerprint of stampKeys(keyring.home).keys())
      await checkKey(keyring.home, fingerprint, transaction, report);
    for (const misfiling of findMisfilings(keyring.snapshot.facts)) refile(misfiling, transaction, report);
  }, context);
  await keyring.rebuildIndex(context);
  report.problems.push(...keyring.snapshot.problems.filter((problem) => !problem.startsWith(keyring.home)));
  report.problems.push(...looseStore(keyring).damaged);
  for (const { secret } of looseStore(keyring).keys) {
    if (secret && protectionOf(secret) === 'none')
      await unlockSecret(secret, '').catch((error: unknown) =>
        report.problems.push(toFailure(error).message),
      );
  }
  report.problems.push(
    ...(await checkCopies(
      keyring,
      keyring.read(trashDocument).entries.map(({ id }) => trashPath(id)),
    )),
  );
  for (const { label, path } of describeCopies(context).filter(({ place }) => place !== 'trash'))
    report.notes.push(
      `${path} holds another copy of the secret key of ${label}. "keygrove copies" offers the choice.`,
    );
  for (const { fingerprint, strays = [] } of keyring.snapshot.facts.values())
    report.notes.push(...strays.map((text) => `Key ${fingerprint}: ${text}`));
  const closed =
    process.platform === 'win32'
      ? 0
      : closeToOthers(keyring.home, (name) => OUR_FOLDERS.test(name) || name.endsWith('.json'));
  if (closed > 0)
    report.repaired.push(`Files or folders that other users could open were closed to them: ${closed}.`);
  return { ...report, keys: keyring.snapshot.facts.size };
}
