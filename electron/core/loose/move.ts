import type { Undoable } from '../../../shared/activity';
import { KeygroveError } from '../../../shared/errors';
import type { Place } from '../../../shared/key-formats';
import type { Usage } from '../../../shared/tree';
import { changeKeyring } from '../keyring/change';
import { editFiling, looseDocument, masterOf } from '../keyring/loose/document';
import { claimsOn } from '../keyring/loose/rules';
import { stagedLooseKey } from '../keyring/loose/store';
import { stateOf, survey } from '../keyring/survey';
import { requireUnrevoked } from '../keys/edit';
import type { Context } from '../secrets/context';
import { unlockStored } from '../secrets/unlock';
import { type Bindable, bindKeys, canBind } from './bind';
import { ensureGhost } from './ghosts';
import { type SingleKey, singleKeyAt } from './locate';

/**
 * Files loose keys, with no signature. The user's choice overrules every master that claims one of
 * them now, except the one that it is filed under, into whose subkey it merges.
 */
export async function fileKeys(
  context: Context,
  fingerprints: readonly string[],
  place: Place,
): Promise<Undoable> {
  const { undoToken } = await changeKeyring(context, (transaction) => {
    const keys = fingerprints.map((fingerprint) => stagedLooseKey(transaction, fingerprint));
    const claims = claimsOn(survey(context).states.values(), keys);
    const target = masterOf(place);
    if (target !== null) requireUnrevoked(stateOf(context, target));
    transaction.edit(looseDocument, (filings) => {
      if (place && 'ghost' in place) ensureGhost(filings, place.ghost);
      for (const { fingerprint, materialId } of keys) {
        const filing = editFiling(filings, fingerprint);
        const claimants = (claims.get(materialId) ?? []).map(({ master }) => master);
        filing.place = place;
        filing.refused = [...new Set([...filing.refused, ...claimants])].filter(
          (master) => master !== target,
        );
        filing.announced = claimants.find((master) => master === target);
      }
    });
  });
  return { undoToken };
}

export function toBindable(context: Context, { key, tag, comment, secret }: SingleKey): Bindable {
  const request = { purpose: 'move this key under your own', use: 'manage' } as const;
  return { key, tag, comment, unlock: secret && (() => unlockStored(context, secret, request)) };
}

export async function bindLooseKeys(
  context: Context,
  fingerprints: readonly string[],
  master: string,
  usage?: Usage[],
): Promise<Undoable> {
  const keys = [...new Set(fingerprints)].map((fingerprint) =>
    singleKeyAt(context, { master: null, fingerprint }),
  );
  return bindKeys(
    context,
    master,
    keys.map((key) => toBindable(context, key)),
    usage,
  );
}

/** Binds under an own master, and files anywhere else. */
export async function moveKeys(
  context: Context,
  fingerprints: readonly string[],
  place: Place,
  usage?: Usage[],
): Promise<Undoable & { bound: boolean }> {
  const master = masterOf(place);
  if (master !== null && canBind(context.keyring, master))
    return { ...(await bindLooseKeys(context, fingerprints, master, usage)), bound: true };
  if (usage) throw new KeygroveError('invalid-argument', 'Only a binding under your own master has a usage.');
  return { ...(await fileKeys(context, fingerprints, place)), bound: false };
}
