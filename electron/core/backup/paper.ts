import type { ImportReport } from '../../../shared/api/exchange';
import { KeygroveError } from '../../../shared/errors';
import { groupFingerprint, visible } from '../../../shared/text';
import { creationTime, toIsoDate } from '../base/time';
import { nameOf } from '../certificates/evaluate';
import { keyForExport } from '../exchange/export-keys';
import { importKeyring } from '../exchange/import-keys';
import { readUserFile } from '../intake/read-file';
import { decodePaper, encodePaper, PAPER_TITLE } from '../key-files/paper-format';
import { stateOf } from '../keyring/survey';
import { serializeSecretKey } from '../pgp/certificate';
import { Tag } from '../pgp/packets';
import { parseKeyring } from '../pgp/parse-keyring';
import { holdsSecret, protectionOf } from '../pgp/secret-key';
import type { Context } from '../secrets/context';

const MAX_FILE_BYTES = 1024 * 1024;

/** The whole secret key without photos and certifications, so that the sheet alone brings the key back. */
export function paperBackup(context: Context, fingerprint: string): string {
  const owner = nameOf(stateOf(context, fingerprint));
  const { certificate, secrets } = keyForExport(context, fingerprint, { secret: true, minimal: true });
  const protections = [...secrets.values()].map(protectionOf);
  if (!protections.some(holdsSecret))
    throw new KeygroveError('no-secret', `The secrets of ${owner} are on a smartcard or kept offline.`);
  const users = certificate.users.filter(({ packet }) => packet.tag === Tag.userId);
  const hasMaster = holdsSecret(context.keyring.snapshot.secrets.get(fingerprint)?.get(fingerprint));
  return [
    PAPER_TITLE,
    '',
    `Key of       ${visible(owner)}`,
    `Fingerprint  ${groupFingerprint(fingerprint)}`,
    `Made on      ${toIsoDate(creationTime(context))}`,
    '',
    protections.includes('none')
      ? 'This key has NO PASSPHRASE. Whoever reads this sheet can act as its owner.'
      : 'The key is under the passphrase that it had on that day. You need both.',
    ...(hasMaster ? [] : ['Only subkeys are on this sheet. The master is kept elsewhere.']),
    '',
    'To restore it, type the numbered lines and the END line into a text file.',
    'Then use Import > Paper backup, or run: keygrove import-paper FILE',
    'Case and spaces do not matter, and a mistyped line is pointed out.',
    'Without Keygrove: the digits between ":" and "=" are an OpenPGP secret key.',
    "    sed -n 's/^[0-9]*:\\(.*\\)=.*/\\1/p' FILE | xxd -r -p | gpg --import",
    '',
    ...encodePaper(serializeSecretKey({ ...certificate, users }, secrets)),
    '',
  ].join('\n');
}

export async function importPaperBackup(context: Context, path: string): Promise<ImportReport> {
  const data = decodePaper(await readUserFile(path, MAX_FILE_BYTES));
  return importKeyring(context, parseKeyring(data), { secrets: true });
}
