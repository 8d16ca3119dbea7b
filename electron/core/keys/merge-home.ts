import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import * as z from 'zod';
import type { RestoreReport } from '../../../shared/api/keys';
import { hasCode } from '../../../shared/errors';
import type { Context } from '../context';
import { ALL_DOCUMENTS } from '../keyring/all-documents';
import { changeKeyring } from '../keyring/change';
import type { Transaction } from '../keyring/transaction';
import { looseDocument } from '../loose/document';
import { restoreLooseKey } from '../loose/trash';
import { packetsOf } from '../pgp/certificate';
import { parseKeyring } from '../pgp/parse-keyring';
import { decodeDocument, type Document } from '../storage/document';
import { FORMAT_FILE, FORMAT_VERSION, newerFormat } from '../storage/layout';
import { creationTime, toIsoTime } from '../time';
import type { HomeFiles } from './home-archive';
import { stageKeyCopy } from './restore-trash';

type Fields = Record<string, unknown>;

/** They name files outside the home, which on another computer may be something else. */
const OF_ONE_MACHINE = new Set(['agent-switches', 'ties']);
/** They hold dates, of which the home's are the later ones: a difference is no news. */
const RECORDS_OF_TIME = new Set(['backups', 'origins', 'passphrase-dates']);

function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function identityOf(item: unknown): string {
  return JSON.stringify(isFields(item) ? (item.id ?? item.name ?? item.userId ?? item) : item);
}

/** Adds the entries that `here` lacks. Returns whether it now holds all that `backup` says. */
function addMissing(here: Fields, backup: Fields): boolean {
  const verdicts = Object.entries(backup).map(([field, value]) => {
    const own = (here[field] ??= value);
    if (Array.isArray(own) && Array.isArray(value)) {
      const known = new Map((own as unknown[]).map((item) => [identityOf(item), item]));
      const items = value as unknown[];
      here[field] = [...items.filter((item) => !known.has(identityOf(item))), ...(own as unknown[])];
      return items.every((item) => isDeepStrictEqual(known.get(identityOf(item)) ?? item, item));
    }
    if (!isFields(own) || !isFields(value)) return value === null || isDeepStrictEqual(own, value);
    here[field] = { ...value, ...own };
    return Object.entries(value).every(([key, item]) => isDeepStrictEqual(own[key] ?? item, item));
  });
  return !verdicts.includes(false);
}

/** Each `merge…` method returns whether the home now holds everything that the file does. */
class Merge {
  readonly files: string[] = [];
  readonly keys = new Map<string, 'added' | 'updated' | 'unchanged'>();

  constructor(
    private readonly context: Context,
    private readonly transaction: Transaction,
  ) {}

  mergeFile(path: string, bytes: Buffer): boolean {
    if (/^(certs|secrets)\//.test(path)) return this.mergeKey(bytes);
    const before = this.transaction.readFile(path);
    const [, document, loose] = /^(?:([\w-]+)\.json|loose\/(\w+)\.pgp)$/.exec(path) ?? [];
    let isMerged = before === null || before.equals(bytes);
    try {
      if (document)
        isMerged = before?.equals(bytes) === true || this.mergeDocument(document, bytes, before === null);
      else if (loose) isMerged = this.mergeLooseKey(loose, bytes);
      else if (before === null) this.transaction.writeFile(path, bytes);
    } catch (error) {
      if (!hasCode(error, 'damaged')) throw error;
      return false;
    }
    if (!isDeepStrictEqual(this.transaction.readFile(path), before)) this.files.push(path);
    return isMerged;
  }

  private mergeKey(bytes: Buffer): boolean {
    const { keys, problems } = parseKeyring(bytes);
    for (const key of keys) {
      const { fingerprint } = key.certificate;
      const contents = (): unknown[] => {
        const certificate = this.transaction.certificate(fingerprint);
        return certificate
          ? [...packetsOf(certificate), ...this.transaction.secrets(fingerprint).values()]
          : [];
      };
      const before = contents();
      stageKeyCopy(this.transaction, key);
      const isSame = contents().every((packet, index) => packet === before[index]);
      if ((this.keys.get(fingerprint) ?? 'unchanged') === 'unchanged')
        this.keys.set(fingerprint, before.length === 0 ? 'added' : isSame ? 'unchanged' : 'updated');
    }
    return keys.length > 0 && problems.length === 0;
  }

  private mergeLooseKey(fingerprint: string, bytes: Buffer): boolean {
    restoreLooseKey(
      this.context,
      this.transaction,
      bytes,
      this.transaction.read(looseDocument).keys[fingerprint],
    );
    return true;
  }

  private mergeDocument(name: string, bytes: Buffer, isAbsent: boolean): boolean {
    if (OF_ONE_MACHINE.has(name)) return false;
    const document = (ALL_DOCUMENTS.find((known) => known.name === name) ?? {
      name,
      version: 1,
      schema: z.looseObject({}),
    }) as Document<Fields>;
    const fields = decodeDocument(document, bytes, `${name}.json in the backup`);
    let isWhole = true;
    this.transaction.edit(document, (draft) => {
      if (isAbsent) Object.assign(draft, fields);
      else isWhole = addMissing(draft, fields);
    });
    return isWhole || RECORDS_OF_TIME.has(name);
  }
}

/** Adds a backup to the home in one step. Nothing here is replaced: what differs goes to restored/TIME/. */
export async function mergeIntoHome(context: Context, backup: HomeFiles): Promise<RestoreReport> {
  const version = Number(/"version"\s*:\s*(\d+)/.exec(backup.get(FORMAT_FILE)?.toString() ?? '')?.[1]);
  if (version > FORMAT_VERSION) throw newerFormat('The backup', version);
  const folder = `restored/${toIsoTime(creationTime(context)).replace(/[-:]/g, '')}`;
  // Documents first, since a loose key needs its filing.
  const entries = [...backup]
    .filter(([path]) => path !== FORMAT_FILE && !path.startsWith('spare/'))
    .sort(([a], [b]) => Number(a.includes('/')) - Number(b.includes('/')));
  const { value } = await changeKeyring(context, (transaction) => {
    const merge = new Merge(context, transaction);
    const setAside = entries.flatMap(([path, bytes]) => {
      if (merge.mergeFile(path, bytes)) return [];
      let place = `${folder}/${path}`;
      while (transaction.readFile(place)?.equals(bytes) === false) place += '~';
      transaction.writeFile(place, bytes);
      return join(context.keyring.home, place);
    });
    const count = (status: string): number => [...merge.keys.values()].filter((one) => one === status).length;
    return {
      keysAdded: count('added'),
      keysUpdated: count('updated'),
      keysUnchanged: count('unchanged'),
      files: merge.files,
      setAside,
    };
  });
  return value;
}
