import type { ImportReport } from '../../../shared/api/exchange';
import type { Findings, FoundKey, Origin } from '../../../shared/api/network';
import { type Failure, hasCode, KeygroveError, toFailure } from '../../../shared/errors';
import { Moment } from '../base/time';
import { evaluateCertificate, isLive } from '../certificates/evaluate';
import { selfFacts } from '../certificates/self-facts';
import { previewImport, stageImport } from '../exchange/import-keys';
import { changeKeyring } from '../keyring/change';
import { recordChecks, recordOrigins } from '../keyring/origins';
import { surveySnapshot } from '../keyring/survey';
import { masterView } from '../keyring/tree';
import type { Certificate } from '../pgp/certificate';
import type { Context } from '../secrets/context';
import type { Query } from './query';
import { asPublicKeyring } from './sift';
import { keyserverSource, type Online, type Source, urlSource, wkdSource } from './sources';

/** What a look-up brought. Nothing of it is stored yet. */
export interface Haul {
  keys: { certificate: Certificate; origin: Origin }[];
  skipped: string[];
  notes: string[];
}

function sourcesFor({ settings }: Online, { kind, text }: Query): Source[] {
  if (kind === 'url') return [urlSource(text)];
  return [
    ...(kind === 'address' && settings.wkd ? [wkdSource(text)] : []),
    keyserverSource(settings.keyserver),
  ];
}

async function hasLiveKey({ keys }: Haul, now: number): Promise<boolean> {
  const facts = await Promise.all(keys.map(({ certificate }) => selfFacts(certificate)));
  return facts.some((key) => isLive(evaluateCertificate(key, new Moment(now))));
}

function nothingFound(query: Query, asked: string[], failures: Failure[], haul: Haul): KeygroveError {
  const what = query.kind === 'url' ? 'No key' : `No key for ${query.text}`;
  const lines = [
    ...(asked.length > 0 ? [`${what} was found at ${asked.join(' or ')}.`] : []),
    ...new Set(failures.map(({ message }) => message)),
    ...haul.skipped,
    ...haul.notes,
  ];
  const last = failures.at(-1);
  return new KeygroveError(last?.code ?? 'not-found', lines.join('\n'), last?.hint);
}

/**
 * Asks the sources that suit the query. An address goes to its own domain first, and the keyserver hears
 * of it only where that gives no live key. Throws `not-found` only if every source answered.
 */
export async function lookUp(online: Online, query: Query): Promise<Haul> {
  const haul: Haul = { keys: [], skipped: [], notes: [] };
  const asked: string[] = [];
  const failures: Failure[] = [];
  for (const source of sourcesFor(online, query)) {
    if (await hasLiveKey(haul, online.now())) break;
    try {
      const { certificates, skipped, notes } = await source.ask(online, query);
      asked.push(source.label);
      haul.keys.push(...certificates.map((certificate) => ({ certificate, origin: source.origin })));
      haul.skipped.push(...skipped);
      haul.notes.push(...notes);
    } catch (error) {
      if (hasCode(error, 'cancelled')) throw error;
      failures.push(toFailure(error));
    }
  }
  if (haul.keys.length === 0) throw nothingFound(query, asked, failures, haul);
  haul.notes.push(...failures.map(({ message }) => message));
  return haul;
}

export function combineHauls(hauls: readonly Haul[]): Haul {
  return {
    keys: hauls.flatMap(({ keys }) => keys),
    skipped: hauls.flatMap(({ skipped }) => skipped),
    notes: hauls.flatMap(({ notes }) => notes),
  };
}

function originIn({ keys }: Haul, fingerprint: string): Origin | undefined {
  return keys.find(({ certificate }) => certificate.fingerprint === fingerprint)?.origin;
}

/** keys.openpgp.org serves a key without its user IDs until the owner has confirmed an address. */
function withoutNameless(
  { keyring }: Context,
  haul: Haul,
): { certificates: Certificate[]; skipped: string[] } {
  const isNameless = ({ fingerprint, users }: Certificate): boolean =>
    users.length === 0 && fingerprint.length === 40 && !keyring.snapshot.facts.has(fingerprint);
  const certificates = haul.keys.map(({ certificate }) => certificate);
  const cause =
    'comes without a user ID. A verifying keyserver holds them back until the owner confirms an address.';
  return {
    certificates: certificates.filter((certificate) => !isNameless(certificate)),
    skipped: [
      ...haul.skipped,
      ...certificates.filter(isNameless).map((key) => `Key ${key.fingerprint} ${cause}`),
    ],
  };
}

/** Each key as it would stand if all of them were imported: nest levels and validity included. */
export async function previewHaul(context: Context, haul: Haul): Promise<Findings> {
  const { keyring } = context;
  const { certificates, skipped } = withoutNameless(context, haul);
  const plan = await previewImport(context, asPublicKeyring(certificates), { secrets: false });
  const facts = await keyring.factsWith(
    plan.keys.map(({ certificate }) => certificate),
    context,
  );
  const imagined = surveySnapshot(keyring, { ...keyring.snapshot, facts }, context.now());
  const keys = plan.keys.flatMap(({ entry: { fingerprint, status, changes } }): FoundKey[] => {
    const [state, origin] = [imagined.states.get(fingerprint), originIn(haul, fingerprint)];
    return state && origin ? [{ ...masterView(state, imagined), status, changes, origin }] : [];
  });
  const rank = ({ expired, revoked, userIds }: FoundKey): number =>
    (expired || revoked ? 1000 : 0) + Math.min(100, ...userIds.map(({ nestLevel }) => nestLevel ?? 100));
  return {
    keys: keys.sort((a, b) => rank(a) - rank(b)),
    skipped: [...skipped, ...plan.skipped],
    notes: [...haul.notes, ...plan.notes],
  };
}

/** Stores the chosen keys of a haul, each with its origin. */
export async function importHaul(
  context: Context,
  haul: Haul,
  fingerprints: readonly string[],
): Promise<ImportReport> {
  const chosen = haul.keys
    .map(({ certificate }) => certificate)
    .filter(({ fingerprint }) => fingerprints.includes(fingerprint));
  const { value } = await changeKeyring(context, async (transaction) => {
    const report = await stageImport(context, transaction, asPublicKeyring(chosen), { secrets: false });
    recordOrigins(transaction, report.entries, (fingerprint) => originIn(haul, fingerprint));
    recordChecks(
      transaction,
      report.entries.map(({ fingerprint }) => ({ fingerprint, found: true })),
    );
    return report;
  });
  return value;
}
