/** The place in the tree that a SPEC names. */
import { KeygroveError } from '../../../shared/errors';
import type { Place } from '../../../shared/key-formats';
import { isOwn, type Subkey } from '../../../shared/tree';
import { changeKeyring } from '../keyring/change';
import { editFiling, looseDocument, masterOf } from '../keyring/loose/document';
import { candidatesFor, heirAmong } from '../keyring/loose/rules';
import { filingOf, looseStore } from '../keyring/loose/store';
import { selectMaster } from '../keyring/select';
import { stateOf, survey } from '../keyring/survey';
import { buildTree } from '../keyring/tree';
import { heldSecrets, planLoose, prepareLooseKey, stageLoose } from '../loose/add';
import { bindKeys, canBind } from '../loose/bind';
import { checkGhostName, ensureGhost } from '../loose/ghosts';
import {
  addressOf,
  describeKey,
  describePlace,
  effectivePlace,
  isSamePlace,
  type KeyAddress,
  type SingleKey,
  singleKeyAt,
} from '../loose/locate';
import { toBindable } from '../loose/move';
import { materialIdOf, type PublicKey } from '../pgp/public-key';
import type { Context } from '../secrets/context';
import { nestLevelOf } from '../trust/nest';
import type { OpenedFileKey } from './key-file-opener';
import type { Spec } from './spec';

export interface Slot {
  place: Place;
  tag: string;
  /** Whether a key put here gets a real binding. */
  binds: boolean;
}

/** Once a ghost has hopped, its name stands for the master that took its keys, so that scripts go on working. */
function ghostPlace(context: Context, userId: string): Place {
  checkGhostName(userId);
  const { keyring } = context;
  const { states, nesting } = survey(context);
  if (keyring.read(looseDocument).ghosts.some((ghost) => ghost.userId === userId)) return { ghost: userId };
  const heir = heirAmong(
    candidatesFor(userId, states.values(), ({ fingerprint }) => keyring.certificate(fingerprint)).filter(
      ({ state, user }) => nestLevelOf(nesting, state.facts.fingerprint, user, 0) === 0,
    ),
  );
  return heir ? { master: heir.facts.fingerprint } : { ghost: userId };
}

export function resolveSpec(context: Context, spec: Spec): Slot {
  const { tag } = spec;
  if (spec.under === 'ghost') return { place: ghostPlace(context, spec.name), tag, binds: false };
  const working = spec.under === 'working-key' ? survey(context).workingKey : null;
  const master = 'name' in spec ? selectMaster(context, spec.name).fingerprint : working;
  return {
    place: master ? { master } : null,
    tag,
    binds: master !== null && canBind(context.keyring, master),
  };
}

export function describeSlot(context: Context, { place, tag }: Slot): string {
  return `${tag} ${place ? 'under' : 'in'} ${describePlace(context, place)}`;
}

/**
 * The keys shown there, and those filed there that have merged elsewhere, the unexpired first. A revoked key
 * has left its slot. A tag that a stranger gave to a key reaches its public half only.
 */
export function keysInSlot(context: Context, { place, tag }: Slot): (SingleKey & Pick<Subkey, 'expired'>)[] {
  const { keyring } = context;
  const master = buildTree(context).masters.find(({ fingerprint }) => fingerprint === masterOf(place));
  const shown = (master?.subkeys ?? []).flatMap((subkey) => {
    if (!master || subkey.tag !== tag || subkey.revoked) return [];
    const isMine = isOwn(master) || filingOf(keyring, subkey.loose?.fingerprint ?? '').tag === tag;
    const bound: KeyAddress = { master: master.fingerprint, fingerprint: subkey.fingerprint };
    const loose = subkey.loose && isMine ? singleKeyAt(context, addressOf(master, subkey)) : null;
    const isBound = subkey.link === 'bound' || subkey.link === 'cross';
    const single = loose && (loose.secret || !isBound) ? loose : singleKeyAt(context, bound);
    return { ...single, expired: subkey.expired };
  });
  const revoked = new Set(
    master?.subkeys.filter((subkey) => subkey.revoked).map(({ loose }) => loose?.fingerprint),
  );
  const filed = looseStore(keyring)
    .keys.filter(({ fingerprint, materialId }) => {
      const filing = filingOf(keyring, fingerprint);
      const isHere = filing.tag === tag && isSamePlace(effectivePlace(keyring, filing.place), place);
      return isHere && !revoked.has(fingerprint) && !shown.some((key) => key.materialId === materialId);
    })
    .map(({ fingerprint }) => ({ ...singleKeyAt(context, { master: null, fingerprint }), expired: false }));
  return [...shown, ...filed].sort((a, b) => Number(a.expired) - Number(b.expired));
}

/** A key read from a file. `opened` is its secret, where that is to be taken. */
export interface Arrival {
  key: PublicKey;
  comment: string | null;
  opened: OpenedFileKey | null;
}

/** Imports a key into a slot. One that is loose somewhere else moves here and takes the slot's tag. */
export async function putInSlot(
  context: Context,
  slot: Slot,
  { key, comment, opened }: Arrival,
): Promise<void> {
  const { keyring } = context;
  const { place, tag } = slot;
  const [materialId, master] = [materialIdOf(key), masterOf(place)];
  if (slot.binds && master !== null) {
    const bound = stateOf(context, master).subkeys.find(({ facts }) => facts.materialId === materialId);
    if ((bound?.binding.tag ?? tag) !== tag) {
      throw new KeygroveError(
        'conflict',
        `${describeKey(key)} is bound there with the tag ${bound?.binding.tag} already.`,
        'Use that tag, or change it first.',
      );
    }
    const loose = looseStore(keyring).keys.find((one) => one.materialId === materialId);
    const known =
      loose && toBindable(context, singleKeyAt(context, { master: null, fingerprint: loose.fingerprint }));
    const unlock = opened ? (): Promise<OpenedFileKey> => Promise.resolve(opened) : (known?.unlock ?? null);
    await bindKeys(context, master, [
      { key: known?.key ?? key, tag, comment: known?.comment ?? comment, unlock },
    ]);
    return;
  }
  const held = heldSecrets(keyring).get(materialId);
  if (held) {
    throw new KeygroveError(
      'conflict',
      `${describeKey(key)} is a subkey of ${describePlace(context, { master: held.master })} already.`,
      'Name it there, as KEY/TAG.',
    );
  }
  const incoming = await prepareLooseKey({
    key: opened?.key ?? key,
    passphrase: opened?.passphrase,
    comment,
  });
  let differs = false;
  await changeKeyring(context, async (transaction) => {
    const planned = await planLoose(context, transaction, [incoming], opened ? [opened.passphrase] : []);
    differs = planned.some(({ rivals }) => rivals.length > 0);
    stageLoose(transaction, planned);
    transaction.edit(looseDocument, (filings) => {
      if (place && 'ghost' in place) ensureGhost(filings, place.ghost);
      for (const one of planned) Object.assign(editFiling(filings, one.key.fingerprint), { place, tag });
    });
  });
  if (differs) {
    const message = `The file's secret of ${describeKey(key)} differs in its protection from the one here, and was not taken.`;
    context.notify({ level: 'warning', message: `${message} "keygrove copies use FILE" takes it instead.` });
  }
}
