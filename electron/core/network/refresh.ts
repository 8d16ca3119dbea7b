import type { Origin, RefreshEntry } from '../../../shared/api/network';
import { hasCode, toFailure } from '../../../shared/errors';
import { UNWATCHED } from '../base/activity';
import { DAY, systemTime, toIsoTime } from '../base/time';
import { type CertificateState, nameOf } from '../certificates/evaluate';
import { stageImport } from '../exchange/import-keys';
import { changeKeyring } from '../keyring/change';
import { historyOf, recordChecks } from '../keyring/origins';
import { stateOf } from '../keyring/survey';
import type { Certificate } from '../pgp/certificate';
import type { Context } from '../secrets/context';
import { networkDocument } from './documents';
import { hasTrouble } from './failures';
import { newsBetween } from './news';
import { asPublicKeyring } from './sift';
import { keyserverSource, type Online, type Source, urlSource, wkdSource } from './sources';

/** Keys stored at a time, so that a refresh that is cut short keeps most of its work. */
const BATCH = 50;
/** After this many failures to reach it in a row, a server is left alone for the rest of the run. */
const PATIENCE = 3;

interface Fetched {
  before: CertificateState;
  certificates: Certificate[];
  failures: string[];
  /** Whether any server answered at all. */
  answered: boolean;
}

type Outages = Map<string, { count: number; message: string }>;

/** The keyserver, where revocations are usually published, and the place that the key came from. */
function sourcesOf(online: Online, origin: Origin | null, urls: Map<string, Source>): Source[] {
  const usual = keyserverSource(online.settings.keyserver);
  if (origin?.kind === 'wkd' && online.settings.wkd) return [wkdSource(origin.source), usual];
  if (origin?.kind === 'url') {
    const source = urls.get(origin.source) ?? urlSource(origin.source);
    urls.set(origin.source, source);
    return [source, usual];
  }
  const own = origin?.kind === 'keyserver' ? keyserverSource(origin.source) : usual;
  return own.label === usual.label ? [usual] : [own, usual];
}

async function fetchKey(
  online: Online,
  fingerprint: string,
  sources: Source[],
  outages: Outages,
): Promise<Fetched> {
  const fetched: Fetched = {
    before: stateOf(online, fingerprint),
    certificates: [],
    failures: [],
    answered: false,
  };
  for (const source of sources) {
    const outage = outages.get(source.label);
    if (outage && outage.count >= PATIENCE) {
      fetched.failures.push(outage.message);
      continue;
    }
    try {
      const { certificates, skipped } = await source.ask(online, { kind: 'id', text: fingerprint });
      const wanted = certificates.filter((certificate) => certificate.fingerprint === fingerprint);
      fetched.certificates.push(...wanted);
      if (wanted.length === 0) fetched.failures.push(...skipped);
      fetched.answered = true;
      outages.delete(source.label);
    } catch (error) {
      if (hasCode(error, 'cancelled')) throw error;
      const { message } = toFailure(error);
      fetched.failures.push(message);
      const count = hasTrouble(error, 'busy') ? PATIENCE : (outage?.count ?? 0) + 1;
      if (hasTrouble(error, 'reply')) fetched.answered = true;
      else outages.set(source.label, { count, message });
    }
  }
  return fetched;
}

async function store(context: Context, batch: Fetched[]): Promise<RefreshEntry[]> {
  if (batch.length === 0) return [];
  const isHere = ({ before }: Fetched): boolean =>
    context.keyring.snapshot.facts.has(before.facts.fingerprint);
  const { value: report } = await changeKeyring(context, async (transaction) => {
    // A key that was deleted meanwhile must not come back.
    const present = batch.filter(isHere);
    const incoming = asPublicKeyring(present.flatMap(({ certificates }) => certificates));
    const staged = await stageImport(context, transaction, incoming, { secrets: false });
    const taken = new Set(staged.entries.map(({ fingerprint }) => fingerprint));
    const checked = present.filter(({ answered }) => answered).map(({ before }) => before.facts.fingerprint);
    recordChecks(
      transaction,
      checked.map((fingerprint) => ({ fingerprint, found: taken.has(fingerprint) })),
    );
    return staged;
  });
  return batch.filter(isHere).map(({ before, failures: unreached }): RefreshEntry => {
    const { fingerprint } = before.facts;
    const after = stateOf(context, fingerprint);
    const entry = report.entries.find((imported) => imported.fingerprint === fingerprint);
    const failures = [...unreached, ...report.skipped.filter((problem) => problem.includes(fingerprint))];
    const { news, revocation } = newsBetween(before, after);
    const missed = failures.length > 0 ? 'failed' : 'not-found';
    const outcome = !entry ? missed : entry.status === 'unchanged' ? 'unchanged' : 'updated';
    if (outcome === 'updated' && news.length === 0) news.push(`Gained ${entry?.changes.join(', ')}`);
    return { fingerprint, userId: nameOf(after), outcome, news, revocation, failures };
  });
}

/** Those that have waited longest first, so that a refresh that a rate limit ends goes on from there next time. */
export function keysByLastCheck(context: Pick<Context, 'keyring'>, before?: string): string[] {
  return [...context.keyring.snapshot.facts.keys()]
    .map((fingerprint) => ({ fingerprint, checked: historyOf(context, fingerprint).checked ?? '' }))
    .filter(({ checked }) => before === undefined || checked < before)
    .sort((a, b) => a.checked.localeCompare(b.checked))
    .map(({ fingerprint }) => fingerprint);
}

/** The keys that periodic refresh should ask for now; none while it is off. */
export function dueKeys(context: Pick<Context, 'keyring'>, now: number = systemTime()): string[] {
  const { refreshDays } = context.keyring.read(networkDocument);
  return refreshDays > 0 ? keysByLastCheck(context, toIsoTime(now - refreshDays * DAY)) : [];
}

/**
 * Fetches updates of keys that are here, and never adds another key. One that fails does not stop the rest.
 * A cancelled refresh keeps what it has fetched, and announces any revocation among it.
 */
export async function refreshKeys(
  online: Online,
  fingerprints: readonly string[],
  { keyserverOnly = false }: { keyserverOnly?: boolean } = {},
): Promise<RefreshEntry[]> {
  const storing = { ...online, ...UNWATCHED };
  const outages: Outages = new Map();
  const urls = new Map<string, Source>();
  const entries: RefreshEntry[] = [];
  const batch: Fetched[] = [];
  try {
    for (const [done, fingerprint] of fingerprints.entries()) {
      if (!online.keyring.snapshot.facts.has(fingerprint)) continue;
      const counting: Online = {
        ...online,
        progress: ({ label }) => online.progress({ label, done, total: fingerprints.length, unit: 'items' }),
      };
      const origin = keyserverOnly ? null : historyOf(online, fingerprint).origin;
      batch.push(await fetchKey(counting, fingerprint, sourcesOf(online, origin, urls), outages));
      if (batch.length === BATCH) entries.push(...(await store(storing, batch.splice(0))));
    }
  } catch (error) {
    entries.push(...(await store(storing, batch)));
    announceRevocations(online, entries);
    throw error;
  }
  return [...entries, ...(await store(storing, batch))];
}

export function announceRevocations(context: Context, entries: readonly RefreshEntry[]): void {
  for (const { userId, news } of entries.filter(({ revocation }) => revocation))
    context.notify({ level: 'warning', message: `${userId}: ${news.join('; ')}.` });
}
