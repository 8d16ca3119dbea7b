/** What an import does with a secret that differs from the stored one: it says so, and offers the choice. */
import type { DifferingSecret, ImportReport } from '../../../shared/api/exchange';
import { keyIdOf } from '../../../shared/text';
import { nameOfFile } from '../intake/key-content';
import {
  type CopiedSecret,
  copiedSecrets,
  copyIdAt,
  readCopyFiles,
  shortDigest,
} from '../keyring/copies/copy-files';
import { isDeclined } from '../keyring/copies/declined-copies';
import { serializeCopy } from '../keyring/copies/keep-secrets';
import { choicesFor, labelOfCopy, offerCopy, secretInUse } from '../keyring/copies/other-copies';
import type { Transaction } from '../keyring/transaction';
import type { Certificate, Secrets } from '../pgp/certificate';
import { parsePublicKey } from '../pgp/public-key';
import { opensWith } from '../pgp/secret-copies';
import { protectionOf } from '../pgp/secret-key';
import type { Context } from '../secrets/context';
import { knownPassphrases } from '../secrets/known-passphrases';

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
const COVER_OR_TAKE =
  '"keygrove export-secret --replace" gives the file the protected key. If its passphrase is lost, "keygrove copies use FILE" takes the unprotected one.';

/**
 * The copies of one import for each key and file, since gpg protects a secret afresh at every export and the
 * file stays. A copy without a passphrase is never stored, which would undo the protection of the one in use.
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
  const [source, bytes] = [sourceOf?.(fingerprint) ?? '', serializeCopy(certificate, secrets)];
  const pathFor = (name: string | Buffer): string =>
    `restored/imported/${fingerprint}-${shortDigest(name)}.pgp`;
  if (source !== nameOfFile('-') && context.keyring.readFile(pathFor(source))) return null;
  const path = transaction.readFile(pathFor(source)) ? pathFor(bytes) : pathFor(source);
  transaction.writeFile(path, bytes);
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

function wasDeclined({ keyring }: Context, { certificate, secrets }: Rival): boolean {
  return [...secrets.values()].every((copy) => {
    const inUse = secretInUse(keyring, certificate?.fingerprint, parsePublicKey(copy))?.packet;
    return inUse !== undefined && isDeclined(keyring, { copy, inUse });
  });
}

/** Each rival counts as skipped, unless the user has discarded that very copy before. */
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
  const declined = [...distinct.values()].filter((rival) => wasDeclined(context, rival));
  const notes = declined.map(
    (rival) =>
      `The incoming secret key of ${labelOfCopy(context, rival)} is a copy that you discarded, and is not taken.`,
  );
  const found = [...distinct]
    .filter(([, rival]) => !declined.includes(rival))
    .map(([digest, rival]): DifferingSecret => {
      const { fingerprint, certificate } = rival;
      const secrets = copiedSecrets(rival.secrets.values());
      const keptAs = keeping ? keep(context, keeping, rival) : null;
      if (!keptAs) offerCopy(context.keyring, { id: digest, fingerprint, certificate, secrets });
      const isExposed = secrets.some(({ isClear }) => isClear);
      const why = isExposed
        ? 'It has no passphrase, so whoever gets its file can use the key.'
        : 'Its passphrase may be another, or one of the two may be damaged; gpg also protects a secret afresh at each export.';
      const where = keptAs
        ? ' It is set aside in restored/.'
        : keeping && !isExposed
          ? ' It is only in its source, so keep that.'
          : '';
      const name = `${labelOfCopy(context, rival)} (${keyIdOf(fingerprint)})`;
      return {
        id: keptAs ?? digest,
        fingerprint,
        message: `The incoming secret key of ${name} differs from the one here, and ${keeping ? 'was' : 'is'} not taken. ${why}${where}`,
        hint: keptAs
          ? `${choicesFor(keptAs)} "keygrove copies discard ${keptAs}" settles for the one here.`
          : isExposed
            ? COVER_OR_TAKE
            : TAKE_FROM_FILE,
      };
    });
  return withDiffering({ ...report, notes: [...report.notes, ...notes] }, 'skipped', found);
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
