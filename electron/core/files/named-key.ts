import { hasCode } from '../../../shared/errors';
import { onlyMatch, selectKey, selectKeys, selectMasters } from '../keyring/select';
import { type Observer, stateOf } from '../keyring/survey';
import { isOwn, type UserId } from '../../../shared/tree';
import { chooseKey, type MasterKey, type Use } from './usable-keys';

function canBeUsed(observer: Observer, fingerprint: string, use: Use): boolean {
  try {
    return Boolean(chooseKey(observer, stateOf(observer, fingerprint), use));
  } catch (error) {
    if (hasCode(error, 'unusable-key')) return false;
    throw error;
  }
}

export interface NamedKey extends MasterKey {
  /** The user IDs that the name fits; absent where it names the key itself. */
  userIds?: string[];
}

/** By master, the user IDs that a KEY names. Empty where it is a fingerprint or the like. */
export function namedUserIds(observer: Observer, name: string): Map<string, UserId[]> {
  return new Map(
    selectKeys(observer, name).flatMap(({ master, userIds }) =>
      master && userIds ? [[master.fingerprint, userIds]] : [],
    ),
  );
}

/**
 * The key that a KEY names for this use. Where it names several masters, those that cannot do the work
 * or have revoked the name are passed over: people keep their old keys. As in gpg, a "!" after a fingerprint means that very key.
 */
export function namedKey(observer: Observer, name: string, use: Use): NamedKey {
  const named = namedUserIds(observer, name);
  const masters = selectMasters(observer, name);
  const usable = masters.filter(
    (master) =>
      (use === 'sign' ? isOwn(master) : !master.disabled) && canBeUsed(observer, master.fingerprint, use),
  );
  const current = usable.filter(
    ({ fingerprint }) => !named.get(fingerprint)?.every(({ revoked }) => revoked),
  );
  const matches = ([current, usable].find(({ length }) => length > 0) ?? masters).map((master) => ({
    master,
    subkey: null,
  }));
  const { fingerprint } = onlyMatch(name, matches).master;
  const isExact = /^(?:fp:)?(?:0x)?[\da-f\s]{8,}!$/i.test(name.trim());
  const only = isExact ? (selectKey(observer, name).subkey?.fingerprint ?? fingerprint) : undefined;
  const userIds = named.get(fingerprint)?.map(({ text }) => text);
  return { ...chooseKey(observer, stateOf(observer, fingerprint), use, only), userIds };
}
