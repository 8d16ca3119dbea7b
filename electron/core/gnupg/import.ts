import { createHash } from 'node:crypto';
import type { ImportEntry } from '../../../shared/api/exchange';
import type { GnupgReport } from '../../../shared/api/gnupg';
import { stageImport } from '../exchange/import-keys';
import { looseRivals } from '../exchange/import-loose';
import { reportRivals, type Rival } from '../exchange/import-secrets';
import { changeKeyring } from '../keyring/change';
import { secretInUse } from '../keyring/copies/other-copies';
import { labelOf, looseStore, publicSubkeyPacket } from '../keyring/loose/store';
import { recordOrigins } from '../keyring/origins';
import { Transaction } from '../keyring/transaction';
import { heldSecrets, planLoose, stageLoose } from '../loose/add';
import { type Certificate, serializeCertificate } from '../pgp/certificate';
import type { Packet } from '../pgp/packets';
import type { ParsedKey } from '../pgp/parse-keyring';
import { materialIdOf } from '../pgp/public-key';
import { isProvablyDamaged } from '../pgp/secret-copies';
import { holdsSecret } from '../pgp/secret-key';
import type { Context } from '../secrets/context';
import { revocationCertificatePath } from '../storage/layout';
import { reportHeldSecrets } from './compare-secrets';
import { emptyMemory, gnupgDocument, type Memory } from './documents';
import { type GnupgHome, readGnupgHome } from './read-home';
import type { FoundSecret } from './secrets';
import { stageSettings } from './settings';
import { ownerOf, takeSecrets } from './take-secrets';

export interface GnupgImportOptions {
  folder: string;
  /** Also brings back what an earlier import brought and the user has deleted here since. */
  restoreDeleted: boolean;
}

/** A GnuPG folder, set against the keyring. */
interface Comparison {
  home: GnupgHome;
  restoreDeleted: boolean;
  certificates: Certificate[];
  /** The secrets that are not here yet. */
  wanted: FoundSecret[];
  /** The secrets that are. */
  held: FoundSecret[];
  /** Those of `held` that no earlier import has seen as GnuPG has them now. */
  unseen: FoundSecret[];
  deletedHere: number;
}

/** null stands for a secret that a preview has not opened. */
type Taken = ReadonlyMap<FoundSecret, Packet | null>;

function digestOf(certificate: Certificate): string {
  return createHash('sha256').update(serializeCertificate(certificate)).digest('hex').slice(0, 16);
}

/** A provably damaged secret does not count, so that GnuPG's copy can mend it. */
async function isHeld({ keyring }: Context, { master, key, isStub }: FoundSecret): Promise<boolean> {
  const inUse = isStub ? null : secretInUse(keyring, master ?? undefined, key);
  if (inUse && (await isProvablyDamaged(inUse.packet))) return false;
  if (master) {
    const protection = keyring.snapshot.secrets.get(master)?.get(key.fingerprint);
    return holdsSecret(protection) || (isStub && protection === 'card');
  }
  const id = materialIdOf(key);
  return (
    heldSecrets(keyring).has(id) ||
    looseStore(keyring).keys.some((loose) => loose.materialId === id && loose.secret)
  );
}

async function compare(
  context: Context,
  { folder, restoreDeleted }: GnupgImportOptions,
): Promise<Comparison> {
  const { keyring } = context;
  context.progress({ label: 'Reading the GnuPG folder', done: 0, total: null, unit: 'items' });
  const home = await readGnupgHome(folder);
  const memory = (!restoreDeleted && keyring.read(gnupgDocument).folders[home.folder.path]) || emptyMemory();
  const deleted = new Set(
    home.certificates
      .map(({ fingerprint }) => fingerprint)
      .filter((fingerprint) => fingerprint in memory.keys && !keyring.snapshot.facts.has(fingerprint)),
  );
  const held: FoundSecret[] = [];
  for (const secret of home.secrets) if (await isHeld(context, secret)) held.push(secret);
  const missing = home.secrets.filter((secret) => !held.includes(secret) && !deleted.has(ownerOf(secret)));
  const wasTaken = ({ master, key, isStub }: FoundSecret): boolean =>
    !isStub && memory.secrets.includes(materialIdOf(key)) && !secretInUse(keyring, master ?? undefined, key);
  const { secretDigests } = keyring.read(gnupgDocument).folders[home.folder.path] ?? emptyMemory();
  return {
    home,
    restoreDeleted,
    certificates: home.certificates.filter(({ fingerprint }) => !deleted.has(fingerprint)),
    wanted: missing.filter((secret) => !wasTaken(secret)),
    held,
    unseen: held.filter(({ key, isStub, digest }) => !isStub && secretDigests[materialIdOf(key)] !== digest),
    deletedHere: deleted.size + new Set(missing.filter(wasTaken).map(ownerOf)).size,
  };
}

function incomingKeys(
  transaction: Transaction,
  memory: Memory,
  comparison: Comparison,
  taken: Taken,
): ParsedKey[] {
  return comparison.certificates.map((certificate) => {
    const { fingerprint } = certificate;
    const secrets = new Map<string, Packet>();
    for (const [{ master, key }, packet] of taken)
      if (packet && master === fingerprint) secrets.set(key.fingerprint, packet);
    // Merging a copy that has not changed would only bring back the parts that the user has removed here.
    const isAsBefore =
      !comparison.restoreDeleted && secrets.size === 0 && memory.keys[fingerprint] === digestOf(certificate);
    return { certificate: (isAsBefore && transaction.certificate(fingerprint)) || certificate, secrets };
  });
}

function withSecret(entry: ImportEntry): ImportEntry {
  if (entry.newSecret) return entry;
  if (entry.status === 'new') return { ...entry, newSecret: true };
  return { ...entry, newSecret: true, status: 'updated', changes: [...entry.changes, 'secret key'] };
}

async function stageOrphans(
  context: Context,
  transaction: Transaction,
  { held }: Comparison,
  taken: Taken,
): Promise<{ entries: ImportEntry[]; rivals: Rival[] }> {
  const orphans = [...taken.keys(), ...held].filter(({ master }) => !master);
  const incoming = orphans.map((secret) => ({
    packet: taken.get(secret) ?? publicSubkeyPacket(secret.key),
    signatures: [],
    ...(taken.has(secret) && { tag: 'ssh-client', comment: secret.label }),
  }));
  const planned = await planLoose(context, transaction, incoming);
  stageLoose(transaction, planned);
  const brought = new Set([...taken.keys()].map(({ key }) => materialIdOf(key)));
  const entries = planned.map(({ key, filing, status, changes, newSecret }) => {
    const { fingerprint, materialId } = key;
    const named = { fingerprint, userId: labelOf(fingerprint, filing), algorithm: key.key.algorithm };
    const entry: ImportEntry = {
      ...named,
      status,
      changes,
      newSecret,
      loose: true,
      expired: false,
      revoked: false,
    };
    return brought.has(materialId) ? withSecret(entry) : entry;
  });
  return { entries, rivals: planned.flatMap(looseRivals) };
}

async function stage(
  context: Context,
  transaction: Transaction,
  comparison: Comparison,
  taken: Taken,
  { isPreview, typed }: { isPreview: boolean; typed: string[] },
): Promise<GnupgReport> {
  const { home, wanted, held, deletedHere } = comparison;
  const { folder } = home;
  const memory = structuredClone(transaction.read(gnupgDocument).folders[folder.path] ?? emptyMemory());
  const keys = incomingKeys(transaction, memory, comparison, taken);
  const incoming = { keys, looseSubkeys: [], looseSignatures: [], problems: [] };
  const sourceOf = (): string => folder.path;
  const staged = await stageImport(context, transaction, incoming, {
    secrets: true,
    isPreview,
    typed,
    sourceOf,
  });
  const imported = new Set(staged.entries.map(({ fingerprint }) => fingerprint));
  const settings = stageSettings(transaction, memory, home, (fingerprint) => imported.has(fingerprint));
  const orphans = await stageOrphans(context, transaction, comparison, taken);
  const withRivals = reportRivals(
    context,
    staged,
    orphans.rivals,
    isPreview ? undefined : { transaction, sourceOf },
  );
  const report = await reportHeldSecrets(context, withRivals, home, comparison.unseen, typed);
  recordOrigins(transaction, report.entries, () => ({ kind: 'gnupg', source: folder.path }));
  for (const [fingerprint, bytes] of home.revocations) {
    const path = revocationCertificatePath(fingerprint);
    if (transaction.secrets(fingerprint).size > 0 && !transaction.readFile(path))
      transaction.writeFile(path, bytes);
  }

  for (const certificate of comparison.certificates)
    if (imported.has(certificate.fingerprint)) memory.keys[certificate.fingerprint] = digestOf(certificate);
  const stored = [...held, ...taken.keys()].filter(
    ({ master, key, isStub }) => !isStub && (!master || transaction.secrets(master).has(key.fingerprint)),
  );
  memory.secrets = [...new Set([...memory.secrets, ...stored.map(({ key }) => materialIdOf(key))])];
  for (const { key, digest } of stored) memory.secretDigests[materialIdOf(key)] = digest;
  transaction.edit(gnupgDocument, ({ folders }) => void (folders[folder.path] = memory));

  const unopened = new Set([...taken].flatMap(([{ master }, packet]) => (packet ? [] : [master])));
  const choseWorkingKey = settings.some(({ label, applied }) => label === 'Working key' && applied);
  return {
    folder: folder.path,
    entries: [
      ...report.entries.map((entry) => (unopened.has(entry.fingerprint) ? withSecret(entry) : entry)),
      ...orphans.entries,
    ].sort((a, b) => Number(b.newSecret) - Number(a.newSecret)),
    skipped: [...folder.skipped, ...report.skipped],
    notes: [
      ...folder.notes,
      ...report.notes.filter((note) => !(choseWorkingKey && note.endsWith('working key.'))),
    ],
    ...(report.differing && { differing: report.differing }),
    settings,
    lockedKeys: new Set(wanted.filter(({ isLocked }) => isLocked).map(ownerOf)).size,
    deletedHere,
  };
}

/** What `importGnupg` would do if every passphrase is given. It asks for none, and writes nothing. */
export async function previewGnupg(context: Context, options: GnupgImportOptions): Promise<GnupgReport> {
  const comparison = await compare(context, options);
  const unopened = new Map(comparison.wanted.map((secret) => [secret, null]));
  return stage(context, new Transaction(context.keyring.home), comparison, unopened, {
    isPreview: true,
    typed: [],
  });
}

/** Keys, trust and settings are stored together or not at all. GnuPG's files are only read. */
export async function importGnupg(context: Context, options: GnupgImportOptions): Promise<GnupgReport> {
  const comparison = await compare(context, options);
  const typed: string[] = [];
  const taken = await takeSecrets(context, comparison.home.folder, comparison.wanted, typed);
  return (
    await changeKeyring(context, (transaction) =>
      stage(context, transaction, comparison, taken, { isPreview: false, typed }),
    )
  ).value;
}
