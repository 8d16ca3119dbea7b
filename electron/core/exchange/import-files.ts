import { basename, resolve } from 'node:path';
import type { ImportEntry, ImportReport } from '../../../shared/api/exchange';
import { plural } from '../../../shared/text';
import { nameOfFile, problemWith, readKeyContent } from '../intake/key-content';
import type { FileKey } from '../key-files/types';
import { changeKeyring } from '../keyring/change';
import { secretInUse } from '../keyring/copies/other-copies';
import { looseStore } from '../keyring/loose/store';
import { recordOrigins } from '../keyring/origins';
import { heldSecrets, type IncomingLoose, prepareLooseKey } from '../loose/add';
import { combineKeyrings, type ParsedKeyring } from '../pgp/parse-keyring';
import { materialIdOf, type PublicKey } from '../pgp/public-key';
import { isProvablyDamaged } from '../pgp/secret-copies';
import { protectionOf, unlockSecret } from '../pgp/secret-key';
import type { Context } from '../secrets/context';
import { previewImport, reportImport, stageImport } from './import-keys';
import type { ImportOptions, Incoming } from './import-plan';
import { type ForeignSecret, reportForeign } from './import-secrets';
import { KeyFileOpener } from './key-file-opener';

export interface FileImportOptions extends ImportOptions {
  /** For the keys of SSH and PEM files that have none yet. */
  tag?: string;
}

interface Found {
  path: string;
  fileKey: FileKey;
}

interface Gathered {
  incoming: Required<Incoming>;
  /** In a preview: the secrets that only a passphrase opens. */
  locked: Found[];
  /** The files' secrets of keys whose secret is here. */
  foreign: ForeignSecret[];
  /** The passphrases that opened files. */
  typed: string[];
  notes: string[];
  /** The file that each master came from. */
  sources: Map<string, string>;
}

export function hasSecretOf({ keyring }: Context, key: PublicKey): boolean {
  const materialId = materialIdOf(key);
  const isLoose = looseStore(keyring).keys.some((loose) => loose.materialId === materialId && loose.secret);
  return isLoose || heldSecrets(keyring).has(materialId);
}

/** A provably damaged secret does not count, so that a file can mend it. */
async function hasSoundSecretOf({ keyring }: Context, key: PublicKey): Promise<boolean> {
  const inUse = secretInUse(keyring, undefined, key);
  return inUse !== null && !(await isProvablyDamaged(inUse.packet));
}

function foreignSecret(path: string, key: PublicKey, secret: NonNullable<FileKey['secret']>): ForeignSecret {
  const open: ForeignSecret['open'] = async (passphrase) => {
    const opened = await secret.open(passphrase);
    return opened && unlockSecret(opened.key.packet, '');
  };
  return {
    key,
    isClear: !secret.isProtected,
    packet: null,
    open,
    certificate: null,
    source: nameOfFile(path),
  };
}

async function readFiles(
  paths: readonly string[],
): Promise<{ keyring: ParsedKeyring; found: Found[]; sources: Map<string, string> }> {
  const sources = new Map<string, string>();
  const [keyrings, found] = [[] as ParsedKeyring[], [] as Found[][]];
  for (const path of paths) {
    const empty = combineKeyrings([]);
    try {
      const { keyring, keyFile } = await readKeyContent(path);
      const problems = [...(keyring?.problems ?? []), ...(keyFile?.problems ?? [])];
      keyrings.push({
        ...(keyring ?? empty),
        problems: problems.map((one) => `${nameOfFile(path)}: ${one}`),
      });
      for (const { certificate } of keyring?.keys ?? [])
        sources.set(certificate.fingerprint, path === '-' ? nameOfFile(path) : resolve(path));
      found.push((keyFile?.keys ?? []).map((fileKey) => ({ path, fileKey })));
    } catch (error) {
      keyrings.push({ ...empty, problems: [problemWith(path, error)] });
    }
  }
  return { keyring: combineKeyrings(keyrings), found: found.flat(), sources };
}

/** A secret is stored under its file's passphrase. A preview has no `opener`, and asks for none. */
async function gather(
  context: Context,
  paths: readonly string[],
  { secrets, tag }: FileImportOptions,
  opener: KeyFileOpener | null,
): Promise<Gathered> {
  const { keyring, found, sources } = await readFiles(paths);
  const [fileKeys, locked] = [[] as IncomingLoose[], [] as Found[]];
  const [foreign, typed] = [[] as ForeignSecret[], [] as string[]];
  for (const { path, fileKey } of found) {
    const { key, comment, secret } = fileKey;
    try {
      if (key && (!secret || !secrets || (await hasSoundSecretOf(context, key)))) {
        if (secret && secrets) foreign.push(foreignSecret(path, key, secret));
        fileKeys.push(await prepareLooseKey({ key, comment, tag }));
      } else if (secret?.isProtected && !opener) {
        const half = key ?? found.find((other) => other.path === `${path}.pub`)?.fileKey.key ?? null;
        if (!half || !hasSecretOf(context, half)) locked.push({ path, fileKey: { ...fileKey, key: half } });
        else if (secrets) foreign.push(foreignSecret(path, half, secret));
        if (half) fileKeys.push(await prepareLooseKey({ key: half, tag }));
      } else if (secret) {
        const opened = await (opener ?? new KeyFileOpener(context)).open(nameOfFile(path), secret);
        typed.push(opened.passphrase);
        const isHere = secrets && (await hasSoundSecretOf(context, opened.key.key));
        if (isHere) foreign.push(foreignSecret(path, opened.key.key, secret));
        fileKeys.push(
          await prepareLooseKey({ ...opened, key: secrets && !isHere ? opened.key : opened.key.key, tag }),
        );
      }
    } catch (error) {
      context.signal.throwIfAborted();
      keyring.problems.push(problemWith(path, error));
    }
  }
  const leftOut = secrets ? 0 : found.filter(({ fileKey }) => fileKey.secret).length;
  const notes = leftOut > 0 ? [`Only the public parts of ${plural(leftOut, 'private key')} were taken.`] : [];
  return { incoming: { ...keyring, fileKeys }, locked, foreign, typed, notes, sources };
}

function lockedEntry({ path, fileKey }: Found, entries: readonly ImportEntry[]): ImportEntry {
  const known = entries.find(({ fingerprint }) => fingerprint === fileKey.key?.fingerprint);
  const unknown = {
    fingerprint: '',
    userId: basename(path),
    algorithm: 'PEM key',
    expired: false,
    revoked: false,
  };
  const status = known && known.status !== 'new' ? 'updated' : 'new';
  const userId = known && known.userId !== `${known.algorithm} key` ? known.userId : unknown.userId;
  return {
    ...(known ?? unknown),
    userId,
    status,
    changes: ['asks for its passphrase'],
    newSecret: true,
    loose: true,
  };
}

/** What `importFiles` would do. It takes no lock, writes nothing and asks for no passphrase. */
export async function previewFiles(
  context: Context,
  paths: readonly string[],
  options: FileImportOptions,
): Promise<ImportReport> {
  const { incoming, locked, foreign, notes } = await gather(context, paths, options, null);
  const report = await reportForeign(
    context,
    reportImport(context, await previewImport(context, incoming, options)),
    foreign,
  );
  const waiting = locked.map((one) => lockedEntry(one, report.entries));
  const ready = report.entries.filter(
    (entry) => !waiting.some(({ fingerprint }) => fingerprint === entry.fingerprint),
  );
  return { ...report, entries: [...ready, ...waiting], notes: [...notes, ...report.notes] };
}

/** Imports keyrings, and SSH and PEM files as orphans. It only reads the files. */
export async function importFiles(
  context: Context,
  paths: readonly string[],
  options: FileImportOptions,
): Promise<ImportReport> {
  const { incoming, foreign, typed, notes, sources } = await gather(
    context,
    paths,
    options,
    new KeyFileOpener(context),
  );
  const sourceOf = (fingerprint: string): string => sources.get(fingerprint) ?? paths.join();
  const { value: report } = await changeKeyring(context, async (transaction) => {
    const staged = await stageImport(context, transaction, incoming, { ...options, typed, sourceOf });
    recordOrigins(transaction, staged.entries, (fingerprint) => {
      const source = sources.get(fingerprint);
      return source === undefined ? undefined : { kind: 'file', source };
    });
    return staged;
  });
  const gained = new Set(
    report.entries.filter(({ newSecret }) => newSecret).map(({ fingerprint }) => fingerprint),
  );
  const bare = looseStore(context.keyring).keys.filter(
    ({ fingerprint, secret }) => gained.has(fingerprint) && secret && protectionOf(secret) === 'none',
  );
  if (bare.length > 0)
    notes.push(
      `${plural(bare.length, 'secret key')} came without a passphrase, and can be given one with Protect.`,
    );
  return reportForeign(context, { ...report, notes: [...notes, ...report.notes] }, foreign, { typed });
}
