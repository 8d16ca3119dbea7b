import type { WKD_METHODS } from '../../../shared/api/network';
import { hasCode, KeygroveError } from '../../../shared/errors';
import { plural } from '../../../shared/text';
import type { Master } from '../../../shared/tree';
import { historyOf } from '../../core/keyring/origins';
import { findKeys, selectMaster, selectMasters } from '../../core/keyring/select';
import { buildTree } from '../../core/keyring/tree';
import { parseKeyserver } from '../../core/network/keyserver';
import { combineHauls, type Haul, importHaul, lookUp, previewHaul } from '../../core/network/look-up';
import { planPublish, publishKey } from '../../core/network/publish';
import { parseQuery, type Query } from '../../core/network/query';
import { keysByLastCheck, refreshKeys } from '../../core/network/refresh';
import * as settings from '../../core/network/settings';
import type { Online } from '../../core/network/sources';
import { vksRequestVerification } from '../../core/network/vks';
import { exportWkd, wkdCandidates } from '../../core/network/wkd-export';
import type { Context } from '../../core/secrets/context';
import { printImportReport } from '../exchange/print-import';
import { treeLines } from '../keyring/print-tree';
import type { Session } from '../session/session';
import { EXIT_FAILURE, printJson, printLines, reportFailure, tell } from '../terminal/output';
import { historyLines, printFindings, printRefresh, publishQuestion } from './print';

export interface NetworkFlags {
  keyserver?: string;
  proxy?: string;
  timeout?: string;
  wkd?: boolean;
  json?: boolean;
  dryRun?: boolean;
  verify?: boolean;
  refreshDays?: string;
  caFile?: string;
  method?: (typeof WKD_METHODS)[number];
  prune?: boolean;
}

export type NetworkAction = (session: Session, words: string[], flags: NetworkFlags) => Promise<void>;

function numberOf(text: string | undefined): number | undefined {
  return text === undefined ? undefined : Number(text.trim() || NaN);
}

function changesOf({ keyserver, proxy, timeout, wkd }: NetworkFlags): settings.NetworkChanges {
  return { keyserver, proxy, wkd, timeoutSeconds: numberOf(timeout) };
}

function online({ context }: Session, flags: NetworkFlags): Online {
  return settings.goOnline(context, changesOf(flags));
}

function mastersNamed(context: Context, names: string[]): Master[] {
  return [...new Set(names.flatMap((name) => selectMasters(context, name)))];
}

function fingerprintsOf(keys: readonly { fingerprint: string }[]): string[] {
  return keys.map(({ fingerprint }) => fingerprint);
}

/** One item's failure is told, and the rest go on. */
async function each<Item>(items: readonly Item[], work: (item: Item) => Promise<void>): Promise<void> {
  for (const item of items) {
    await work(item).catch((error: unknown) => {
      if (hasCode(error, 'cancelled')) throw error;
      reportFailure(error);
    });
  }
}

function queriesOf(words: string[], isRight: (query: Query) => boolean, wanted: string): Query[] {
  return words.map((word) => {
    const query = parseQuery(word);
    if (isRight(query)) return query;
    throw new KeygroveError('invalid-argument', `"${word}" is not ${wanted}.`, 'search-keys takes any text.');
  });
}

async function receive(session: Session, queries: Query[], flags: NetworkFlags): Promise<void> {
  const network = online(session, flags);
  const hauls: Haul[] = [];
  const ambiguous: string[] = [];
  await each(queries, async (query) => {
    const haul = await lookUp(network, query);
    hauls.push(haul);
    const count = new Set(haul.keys.map(({ certificate }) => certificate.fingerprint)).size;
    const isVouchedFor = haul.keys.every(({ origin }) => origin.kind !== 'keyserver');
    if (count > 1 && !isVouchedFor) ambiguous.push(`${count} keys match ${query.text}.`);
  });
  const haul = combineHauls(hauls);
  const findings = await previewHaul(network, haul);
  printFindings(findings, flags.json === true);
  if (flags.dryRun || findings.keys.length === 0) return;
  if (ambiguous.length > 0)
    await session.confirm(
      `${ambiguous.join(' ')} receive-keys takes one by its fingerprint. Import all of them?`,
    );
  printImportReport({ ...(await importHaul(network, haul, fingerprintsOf(findings.keys))), notes: [] });
}

export const searchKeys: NetworkAction = async (session, words, flags) => {
  const network = online(session, { ...flags, wkd: false });
  const haul = await lookUp(network, parseQuery(words.join(' ')));
  printFindings(await previewHaul(network, haul), flags.json === true);
};

export const receiveKeys: NetworkAction = (session, words, flags) => {
  const isLongId = ({ kind, text }: Query): boolean => kind === 'id' && text.length >= 16;
  // A fingerprint pasted without quotes arrives in groups of four.
  const ids = words.every((word) => /^[0-9a-f]{4}$/i.test(word)) ? [words.join('')] : words;
  return receive(session, queriesOf(ids, isLongId, 'a fingerprint or a 16-digit key ID'), flags);
};

export const fetchKeys: NetworkAction = (session, words, flags) =>
  receive(
    session,
    queriesOf(words, ({ kind }) => kind === 'url', 'an http:// or https:// address'),
    flags,
  );

function addressQueries(words: string[]): Query[] {
  return queriesOf(words, ({ kind }) => kind === 'address', 'a mail address');
}

export const locateExternalKeys: NetworkAction = (session, words, flags) =>
  receive(session, addressQueries(words), flags);

export const locateKeys: NetworkAction = async (session, words, flags) => {
  const tree = buildTree(session.context);
  const liveKeysOf = ({ text }: Query): Master[] =>
    findKeys(tree, `u:${text}`).flatMap(({ master }) =>
      master && !master.expired && !master.revoked ? master : [],
    );
  const queries = addressQueries(words);
  printLines(
    treeLines({ ...tree, masters: [...new Set(queries.flatMap(liveKeysOf))], ghosts: [], orphans: [] }),
  );
  await receive(
    session,
    queries.filter((query) => liveKeysOf(query).length === 0),
    flags,
  );
};

export const refresh: NetworkAction = async (session, names, flags) => {
  const { context } = session;
  const chosen = names.length > 0 ? fingerprintsOf(mastersNamed(context, names)) : keysByLastCheck(context);
  const keyserverOnly = flags.keyserver !== undefined;
  printRefresh(await refreshKeys(online(session, flags), chosen, { keyserverOnly }), flags.json === true);
};

export const sendKeys: NetworkAction = async (session, names, flags) => {
  const network = online(session, flags);
  const plan = planPublish(network, fingerprintsOf(names.map((name) => selectMaster(network, name))));
  await session.confirm(publishQuestion(plan, flags.verify !== false));
  await each(plan.keys, async ({ fingerprint, own }) => {
    const { verification } = await publishKey(network, fingerprint);
    tell(`Published ${fingerprint} on ${plan.keyserver}.`);
    if (!verification) return;
    let states = verification.addresses;
    const wanted = states.filter(({ state }) => state === 'unpublished').map(({ address }) => address);
    if (own && flags.verify !== false && wanted.length > 0)
      states = await vksRequestVerification(
        network,
        parseKeyserver(plan.keyserver),
        verification.token,
        wanted,
      );
    for (const { address, state } of states)
      tell(
        `${address}: ${state === 'pending' ? 'pending. Open the link in the mail that the server sent.' : state}`,
      );
  });
};

export const keyOrigin: NetworkAction = async ({ context }, names, { json }) => {
  const masters = names.length > 0 ? mastersNamed(context, names) : buildTree(context).masters;
  const keys = masters.map(({ fingerprint, userIds }) => ({
    fingerprint,
    userId: userIds[0]?.text ?? '',
    ...historyOf(context, fingerprint),
  }));
  if (json) printJson({ keys });
  else printLines(keys.flatMap((key) => [`${key.fingerprint} ${key.userId}`, ...historyLines(key)]));
};

export const writeWkd: NetworkAction = async ({ context }, [domain = '', folder = '', ...names], flags) => {
  const candidates = wkdCandidates(context, domain);
  const chosen = names.length > 0 ? mastersNamed(context, names) : candidates.filter((key) => key.suggested);
  for (const { fingerprint, userId } of names.length > 0 ? [] : candidates.filter((key) => !key.suggested)) {
    tell(
      `skipped: ${fingerprint} ${userId} is not fully valid. Certify it, or name it to publish it anyway.`,
    );
    process.exitCode = EXIT_FAILURE;
  }
  if (chosen.length === 0) throw new KeygroveError('not-found', `There is no key to publish for ${domain}.`);
  const { method = 'both', prune = false } = flags;
  const done = await exportWkd(context, {
    domain,
    folder,
    fingerprints: fingerprintsOf(chosen),
    method,
    prune,
  });
  printLines(done.addresses.map(({ file, address }) => `${file} ${address}`));
  for (const path of done.stale)
    tell(prune ? `Removed ${path}` : `${path} is from an earlier export. --prune removes it.`);
  tell(`Wrote keys for ${plural(done.addresses.length, 'address', 'addresses')} to ${done.folder}`);
};

export const configure: NetworkAction = async ({ context }, _words, flags) => {
  const { caFile, refreshDays, json } = flags;
  const authorities =
    caFile === undefined ? undefined : caFile === 'none' ? [] : await settings.readAuthorities(caFile);
  const changes = { ...changesOf(flags), refreshDays: numberOf(refreshDays), authorities };
  if (Object.values(changes).some((value) => value !== undefined))
    await settings.changeNetworkSettings(context, changes);
  const current = settings.networkSettings(context);
  if (json) return printJson(current);
  printLines([
    `keyserver     ${current.keyserver}`,
    `wkd           ${current.wkd ? 'on' : 'off'}`,
    `proxy         ${current.proxy}`,
    `timeout       ${current.timeoutSeconds} s`,
    `refresh-days  ${current.refreshDays || '0 (off)'}`,
    ...current.authorities.map((subject) => `authority     ${subject}`),
  ]);
};
