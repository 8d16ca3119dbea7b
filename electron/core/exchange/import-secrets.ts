/** What an import does with a secret that differs from the stored one: it says so, and offers the choice. */
import type { DifferingSecret } from '../../../shared/api/copies';
import type { ImportReport } from '../../../shared/api/keyring';
import { keyIdOf } from '../../../shared/text';
import { knownPassphrases } from '../agent/known-passphrases';
import type { Context } from '../context';
import {
  type CopiedSecret,
  copiedSecrets,
  copyIdAt,
  readCopyFiles,
  shortDigest,
} from '../keyring/copy-files';
import { serializeCopy } from '../keyring/keep-secrets';
import { choicesFor, labelOfCopy, offerCopy, secretInUse } from '../keyring/other-copies';
import type { Transaction } from '../keyring/transaction';
import type { Certificate, Secrets } from '../pgp/certificate';
import { opensWith } from '../pgp/secret-copies';
import { protectionOf } from '../pgp/secret-key';

/** Secrets of one key that arrived together and were not taken. */
export interface Rival {
  fingerprint: string;
  /** null for a key without a master. */
  certificate: Certificate | null;
  secrets: Secrets;
}

/** Where the rivals of an import are kept. A preview has none. */
export interface Keeping {
  transaction: Transaction;
  /** Names the file or folder that a key came from. */
  sourceOf?: (fingerprint: string) => string | undefined;
}

const TAKE_FROM_FILE = '"keygrove copies use FILE" takes it instead.';

/**
 * One copy for each key and source, since gpg protects a secret afresh at every export. A copy without a
 * passphrase is never stored, which would undo the protection of the one in use.
 */
function keep(context: Context, { transaction, sourceOf }: Keeping, rival: Rival): string | null {
  const { fingerprint, certificate, secrets } = rival;
  const packets = [...secrets.values()];
  if (packets.some((packet) => protectionOf(packet) === 'none')) return null;
  const earlier = readCopyFiles(context.keyring).find(
    (copy) =>
      copy.place === 'restored' &&
      packets.every(({ body }) => copy.secrets.some(({ packet }) => packet?.body.equals(body))),
  );
  if (earlier) return earlier.id;
  const path = `restored/imported/${fingerprint}-${shortDigest(sourceOf?.(fingerprint) ?? '')}.pgp`;
  if (transaction.readFile(path)) return null;
  transaction.writeFile(path, serializeCopy(certificate, secrets));
  return copyIdAt(path);
}

function withDiffering(
  report: ImportReport,
  list: 'skipped' | 'notes',
  found: DifferingSecret[],
): ImportReport {
  if (found.length === 0) return report;
  const lines = found.map(({ message, hint }) => `${message}\n${hint}`);
  return {
    ...report,
    [list]: [...report[list], ...lines],
    differing: [...(report.differing ?? []), ...found],
  };
}

/** Each rival counts as skipped. */
export function reportRivals(
  context: Context,
  report: ImportReport,
  rivals: readonly Rival[],
  keeping?: Keeping,
): ImportReport {
  const digestOf = ({ secrets }: Rival): string =>
    shortDigest(...[...secrets.values()].map(({ body }) => body));
  const distinct = new Map(
    rivals.filter(({ secrets }) => secrets.size > 0).map((one) => [digestOf(one), one]),
  );
  const found = [...distinct].map(([digest, rival]): DifferingSecret => {
    const { fingerprint, certificate } = rival;
    const secrets = copiedSecrets(rival.secrets.values());
    const keptAs = keeping ? keep(context, keeping, rival) : null;
    if (!keptAs) offerCopy(context.keyring, { id: digest, fingerprint, certificate, secrets });
    const why = secrets.some(({ isClear }) => isClear)
      ? 'It has no passphrase.'
      : 'Its passphrase may be another, or one of the two may be damaged; gpg also protects a secret afresh at each export.';
    const where = keptAs
      ? ' It is set aside in restored/.'
      : keeping
        ? ' It is only in its source, so keep that.'
        : '';
    const name = `${labelOfCopy(context, rival)} (${keyIdOf(fingerprint)})`;
    return {
      id: keptAs ?? digest,
      fingerprint,
      message: `The incoming secret key of ${name} differs from the one here, and ${keeping ? 'was' : 'is'} not taken. ${why}${where}`,
      hint: keptAs ? choicesFor(keptAs) : TAKE_FROM_FILE,
    };
  });
  return withDiffering(report, 'skipped', found);
}

/** A secret in another program's format, of a key whose secret is here. Only opening both can compare them. */
export interface ForeignSecret extends CopiedSecret {
  certificate: Certificate | null;
  /** A file's name, or "GnuPG". */
  source: string;
}

/** Says nothing of a copy that is provably the same. The others get a note, since they stay with their program. */
export async function reportForeign(
  context: Context,
  report: ImportReport,
  foreign: readonly ForeignSecret[],
  { hint = TAKE_FROM_FILE, typed }: { hint?: string; typed?: readonly string[] } = {},
): Promise<ImportReport> {
  const groups = new Map<
    string,
    { fingerprint: string; differs: boolean; secrets: [ForeignSecret, ...ForeignSecret[]] }
  >();
  for (const secret of foreign) {
    const inUse = secretInUse(context.keyring, secret.certificate?.fingerprint, secret.key);
    if (!inUse) continue;
    let differs = secret.isClear !== (protectionOf(inUse.packet) === 'none');
    let isSame = false;
    const tried = secret.isClear ? [''] : await knownPassphrases(context, inUse.owner, typed)(inUse.packet);
    for (const passphrase of differs ? [] : tried) {
      const opens = await secret.open(passphrase).then(Boolean, () => false);
      const opensStored = await opensWith(inUse.packet, passphrase);
      isSame ||= opens && opensStored;
      differs ||= opens !== opensStored;
    }
    if (isSame) continue;
    const fingerprint =
      secret.certificate?.fingerprint ?? (inUse.isLoose ? inUse.owner : secret.key.fingerprint);
    const id = shortDigest(secret.source, fingerprint);
    const group = groups.get(id);
    group?.secrets.push(secret);
    groups.set(id, {
      fingerprint,
      secrets: group?.secrets ?? [secret],
      differs: differs || group?.differs === true,
    });
  }
  const found = [...groups].map(([id, { fingerprint, differs, secrets }]): DifferingSecret => {
    const [{ certificate, source }] = secrets;
    offerCopy(context.keyring, { id, fingerprint, certificate, secrets });
    const verdict = differs ? 'differs in its protection' : 'may have another passphrase';
    const name = labelOfCopy(context, { fingerprint, certificate });
    const message = `The secret key of ${name} is here already. The copy in ${source} ${verdict}, and is not taken.`;
    return { id, fingerprint, message, hint };
  });
  return withDiffering(report, 'notes', found);
}
