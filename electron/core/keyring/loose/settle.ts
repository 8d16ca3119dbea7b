/** The automatic moves. They follow from the keyring's state alone, so the order of events cannot matter. */
import { randomUUID } from 'node:crypto';
import type { Notice } from '../../../../shared/activity';
import { keyIdOf, plural } from '../../../../shared/text';
import { Moment, systemTime, toIsoTime } from '../../base/time';
import { type CertificateState, evaluateCertificate, nameOf } from '../../certificates/evaluate';
import type { CertificateFacts } from '../../certificates/facts';
import { type Certificate, extendCertificate, userIdText } from '../../pgp/certificate';
import { materialIdOf, parsePublicKey } from '../../pgp/public-key';
import { buildGraph } from '../../trust/graph';
import { computeNesting, nestLevelOf } from '../../trust/nest';
import type { KeyringContext } from '../context';
import { settingsDocument } from '../documents';
import type { Transaction } from '../transaction';
import {
  type AutomaticMove,
  editFiling,
  type Filings,
  ghostOf,
  looseDocument,
  masterOf,
  MOVE_TOKEN_PREFIX,
} from './document';
import { candidatesFor, claimsOn, heirAmong, winningClaim } from './rules';
import { boundPart, issuersOf, signsBack } from './signatures';
import { labelOf, type LooseKey, looseStore, serializeLooseKey, stagedLooseKeys } from './store';

const REMEMBERED_MOVES = 50;

interface Settling {
  context: KeyringContext;
  transaction: Transaction;
  keys: LooseKey[];
  /** A draft, written back at the end. */
  filings: Filings;
  workingKey: string | null;
  notices: Notice[];
}

type States = ReadonlyMap<string, CertificateState>;

/** When a loose subkey and the master that signed it first meet, the master's certificate gains that binding. */
async function returnBindings({ context: { keyring }, transaction, keys }: Settling): Promise<void> {
  const signed = keys.filter(({ forms }) => forms.some(({ signatures }) => signatures.length > 0));
  if (signed.length === 0) return;
  const known = [...keyring.snapshot.facts.keys()];
  const arrived = [...transaction.changedCertificates().keys()].filter(
    (key) => !keyring.snapshot.facts.has(key),
  );
  for (const key of signed) {
    const before = looseStore(keyring).keys.find(({ fingerprint }) => fingerprint === key.fingerprint);
    const isOld = before && serializeLooseKey(before).equals(serializeLooseKey(key));
    for (const form of key.forms) {
      const issuers = new Set(issuersOf(form));
      for (const master of (isOld ? arrived : [...known, ...arrived]).filter((one) =>
        issuers.has(keyIdOf(one)),
      )) {
        const certificate = transaction.certificate(master);
        const bound = certificate && (await boundPart(form, certificate));
        if (bound) transaction.replaceCertificate(extendCertificate(certificate, { subkeys: [bound] }));
      }
    }
  }
}

/** The masters that matter to a loose key or a ghost, as they will be. Only those are verified here. */
async function concernedStates(settling: Settling, moment: Moment): Promise<States> {
  const { context, transaction, keys, filings, workingKey } = settling;
  const materials = new Set(keys.map(({ materialId }) => materialId));
  const userIds = new Set(filings.ghosts.map(({ userId }) => userId));
  const matters = ({ fingerprint, users, subkeys }: CertificateFacts): boolean =>
    fingerprint === workingKey ||
    users.some(({ text }) => userIds.has(text)) ||
    subkeys.some(({ materialId }) => materials.has(materialId));
  const mayMatter = ({ fingerprint, users, subkeys }: Certificate): boolean =>
    fingerprint === workingKey ||
    users.some(({ packet }) => userIds.has(userIdText(packet))) ||
    subkeys.some(({ packet }) => materials.has(materialIdOf(parsePublicKey(packet))));
  const changed = transaction.changedCertificates();
  const examined = [...changed.values()].filter((certificate) => certificate !== null).filter(mayMatter);
  const isCurrent = (fingerprint: string): boolean =>
    !changed.has(fingerprint) || examined.some((certificate) => certificate.fingerprint === fingerprint);
  return new Map(
    [...(await context.keyring.factsWith(examined, context))]
      .filter(([fingerprint, facts]) => matters(facts) && isCurrent(fingerprint))
      .map(([fingerprint, facts]) => [fingerprint, evaluateCertificate(facts, moment)]),
  );
}

function announce({ filings, notices }: Settling, move: Omit<AutomaticMove, 'id' | 'at'>): void {
  const id = randomUUID();
  const recorded = { id, at: toIsoTime(systemTime()), ...move } as AutomaticMove;
  filings.moves = [...filings.moves, recorded].slice(-REMEMBERED_MOVES);
  notices.push({ level: 'info', message: recorded.message, undoToken: MOVE_TOKEN_PREFIX + id });
}

function describeMaster(state: CertificateState): string {
  return `${nameOf(state)} (${keyIdOf(state.facts.fingerprint)})`;
}

function hopGhosts(settling: Settling, states: States, moment: Moment): void {
  const { transaction, keys, filings, workingKey } = settling;
  const nesting = computeNesting(buildGraph(states, moment), workingKey);
  for (const ghost of filings.ghosts) {
    const heir = heirAmong(
      candidatesFor(ghost.userId, states.values(), ({ fingerprint }) => transaction.certificate(fingerprint))
        .filter(({ state }) => !ghost.refused.includes(state.facts.fingerprint))
        .filter(({ state, user }) => nestLevelOf(nesting, state.facts.fingerprint, user, 0) === 0),
    );
    if (!heir) continue;
    const master = heir.facts.fingerprint;
    const hopping = keys
      .map(({ fingerprint }) => fingerprint)
      .filter((fingerprint) => ghostOf(filings.keys[fingerprint]?.place ?? null) === ghost.userId);
    for (const fingerprint of hopping) editFiling(filings, fingerprint).place = { master };
    filings.ghosts = filings.ghosts.filter((other) => other !== ghost);
    const target = `the certified key ${keyIdOf(master)}`;
    const message =
      hopping.length > 0
        ? `${plural(hopping.length, 'key')} hopped from the ghost ${ghost.userId} to ${target}.`
        : `The ghost ${ghost.userId} gave way to ${target}.`;
    announce(settling, { master, keys: hopping, ghost, message });
  }
}

function announceMerges(settling: Settling, states: States): void {
  const { keys, filings, notices } = settling;
  const claims = claimsOn(states.values(), keys);
  const merged = new Map<string | undefined, string[]>();
  for (const { fingerprint, materialId } of keys) {
    const [filing, rivals] = [editFiling(filings, fingerprint), claims.get(materialId) ?? []];
    const winner = winningClaim(rivals, filing)?.master;
    if (winner === filing.announced) continue;
    filing.announced = winner;
    if (winner) merged.set(winner, [...(merged.get(winner) ?? []), fingerprint]);
    else if (rivals.length > 1) {
      const message = `${rivals.length} masters now claim ${labelOf(fingerprint, filing)}, so it is loose again.`;
      notices.push({ level: 'warning', message });
    }
  }
  for (const [master, state] of states) {
    const [first, ...others] = merged.get(master) ?? [];
    if (!first) continue;
    const what = others.length > 0 ? `${others.length + 1} loose keys` : labelOf(first, filings.keys[first]);
    const message = `Merged ${what} into ${describeMaster(state)}, which binds the same key material.`;
    announce(settling, { master, keys: [first, ...others], message });
  }
}

async function checkBackSignatures({ transaction, keys, filings }: Settling): Promise<void> {
  for (const { fingerprint, materialId, forms } of keys) {
    const filing = editFiling(filings, fingerprint);
    const master = masterOf(filing.place);
    const certificate = master && transaction.certificate(master);
    filing.backSigned = undefined;
    if (!certificate) continue;
    const copies = certificate.subkeys.filter(
      ({ packet }) => materialIdOf(parsePublicKey(packet)) === materialId,
    );
    for (const form of [...forms, ...copies])
      if (await signsBack(form, certificate)) filing.backSigned = master;
  }
}

/** Completes a change with the moves that follow from it. Returns what to tell the user once it is stored. */
export async function settle(context: KeyringContext, transaction: Transaction): Promise<Notice[]> {
  const settling: Settling = {
    context,
    transaction,
    keys: stagedLooseKeys(context.keyring, transaction),
    filings: transaction.read(looseDocument),
    workingKey: transaction.read(settingsDocument).workingKey,
    notices: [],
  };
  const moment = new Moment(context.now());
  await returnBindings(settling);
  const states = await concernedStates(settling, moment);
  hopGhosts(settling, states, moment);
  announceMerges(settling, states);
  await checkBackSignatures(settling);
  transaction.edit(looseDocument, (draft) => void Object.assign(draft, settling.filings));
  return settling.notices;
}
