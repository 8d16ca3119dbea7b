import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import * as z from 'zod';
import type { RestoreReport } from '../../../shared/api/backup';
import type { DifferingSecret } from '../../../shared/api/exchange';
import { hasCode } from '../../../shared/errors';
import { creationTime, toIsoTime } from '../base/time';
import { changeKeyring } from '../keyring/change';
import { copyIdAt } from '../keyring/copies/copy-files';
import { stageAside } from '../keyring/copies/keep-secrets';
import {
  choicesFor,
  labelOfCopy,
  otherCopies,
  undoesProtection,
  warnOfCopy,
} from '../keyring/copies/other-copies';
import { looseDocument } from '../keyring/loose/document';
import type { Transaction } from '../keyring/transaction';
import { restoreLooseKey } from '../loose/trash';
import { packetsOf } from '../pgp/certificate';
import { parseKeyring } from '../pgp/parse-keyring';
import type { Context } from '../secrets/context';
import { decodeDocument, type Document } from '../storage/document';
import { FORMAT_FILE, FORMAT_VERSION, newerFormat } from '../storage/layout';
import { ALL_DOCUMENTS } from './all-documents';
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

  async mergeFile(path: string, bytes: Buffer): Promise<boolean> {
    if (/^(certs|secrets)\//.test(path)) return this.mergeKey(bytes);
    const before = this.transaction.readFile(path);
    const [, document, loose] = /^(?:([\w-]+)\.json|loose\/(\w+)\.pgp)$/.exec(path) ?? [];
    let isMerged = before === null || before.equals(bytes);
    try {
      if (document)
        isMerged = before?.equals(bytes) === true || this.mergeDocument(document, bytes, before === null);
      else if (loose) isMerged = await this.mergeLooseKey(loose, bytes);
      else if (before === null) this.transaction.writeFile(path, bytes);
    } catch (error) {
      if (!hasCode(error, 'damaged')) throw error;
      return false;
    }
    if (!isDeepStrictEqual(this.transaction.readFile(path), before)) this.files.push(path);
    return isMerged;
  }

  private async mergeKey(bytes: Buffer): Promise<boolean> {
    const { keys, problems } = parseKeyring(bytes);
    let isWhole = keys.length > 0 && problems.length === 0;
    for (const key of keys) {
      const { fingerprint } = key.certificate;
      const contents = (): unknown[] => {
        const certificate = this.transaction.certificate(fingerprint);
        return certificate
          ? [...packetsOf(certificate), ...this.transaction.secrets(fingerprint).values()]
          : [];
      };
      const before = contents();
      if (!(await stageKeyCopy(this.context, this.transaction, key))) isWhole = false;
      const isSame = contents().every((packet, index) => packet === before[index]);
      if ((this.keys.get(fingerprint) ?? 'unchanged') === 'unchanged')
        this.keys.set(fingerprint, before.length === 0 ? 'added' : isSame ? 'unchanged' : 'updated');
    }
    return isWhole;
  }

  private mergeLooseKey(fingerprint: string, bytes: Buffer): Promise<boolean> {
    return restoreLooseKey(
      this.context,
      this.transaction,
      bytes,
      this.transaction.read(looseDocument).keys[fingerprint],
    );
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

/** Where an earlier restore has put the same file, so that restoring again piles nothing up. */
function earlierPlace({ keyring }: Context, path: string, bytes: Buffer): string | undefined {
  return keyring
    .listFolder('restored')
    .filter((name) => /^\d+T\d+Z$/.test(name))
    .map((name) => `restored/${name}/${path}`)
    .find((place) => keyring.readFile(place)?.equals(bytes));
}

/** The secrets among what was set aside. It also warns of any copy without a passphrase that came along. */
function reviewSecrets(
  context: Context,
  setAside: readonly string[],
  added: readonly string[],
): DifferingSecret[] {
  const copies = otherCopies(context.keyring);
  for (const copy of copies.filter(undoesProtection))
    if ([...setAside, ...added].includes(copy.path ?? '')) warnOfCopy(context, copy);
  return setAside.flatMap((place): DifferingSecret[] => {
    const id = copyIdAt(place);
    const copy = copies.find((one) => one.id === id);
    const [, fingerprint] = /^restored\/\w+\/(?:secrets|loose)\/(\w+)\.pgp/.exec(place) ?? [];
    if (!fingerprint) return [];
    const whose = copy ? labelOfCopy(context, copy) : fingerprint;
    const isRival = copy?.secrets.some(({ inUse }) => inUse);
    const cause = isRival
      ? 'differs from the one here, and was not taken'
      : 'is damaged, and was not taken in full';
    const message = `The backup's secret key of ${whose} ${cause}. It is set aside in restored/.`;
    return [{ id, fingerprint, message, hint: isRival ? choicesFor(id) : 'Try another backup.' }];
  });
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
  const { value } = await changeKeyring(context, async (transaction) => {
    const merge = new Merge(context, transaction);
    const setAside: string[] = [];
    for (const [path, bytes] of entries) {
      if (await merge.mergeFile(path, bytes)) continue;
      setAside.push(
        earlierPlace(context, path, bytes) ?? stageAside(transaction, `${folder}/${path}`, bytes),
      );
    }
    const count = (status: string): number => [...merge.keys.values()].filter((one) => one === status).length;
    return {
      keysAdded: count('added'),
      keysUpdated: count('updated'),
      keysUnchanged: count('unchanged'),
      files: merge.files,
      setAside,
    };
  });
  return {
    ...value,
    setAside: value.setAside.map((place) => join(context.keyring.home, place)),
    differing: reviewSecrets(context, value.setAside, value.files),
  };
}
