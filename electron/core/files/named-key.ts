import { hasCode } from '../../../shared/errors';
import { onlyMatch, selectKey, selectMasters } from '../keyring/select';
import { type Observer, stateOf } from '../keyring/survey';
import { isOwn } from '../../../shared/tree';
import { chooseKey, type MasterKey, type Use } from './usable-keys';

function canBeUsed(observer: Observer, fingerprint: string, use: Use): boolean {
  try {
    return Boolean(chooseKey(observer, stateOf(observer, fingerprint), use));
  } catch (error) {
    if (hasCode(error, 'unusable-key')) return false;
    throw error;
  }
}

/**
 * The key that a KEY names for this use. Where it names several masters, those that cannot do the work
 * are passed over: people keep their old keys. As in gpg, a "!" after a fingerprint means that very key.
 */
export function namedKey(observer: Observer, name: string, use: Use): MasterKey {
  const masters = selectMasters(observer, name);
  const usable = masters.filter(
    (master) =>
      (use === 'sign' ? isOwn(master) : !master.disabled) && canBeUsed(observer, master.fingerprint, use),
  );
  const matches = (usable.length > 0 ? usable : masters).map((master) => ({ master, subkey: null }));
  const { fingerprint } = onlyMatch(name, matches).master;
  const isExact = /^(?:fp:)?(?:0x)?[\da-f\s]{8,}!$/i.test(name.trim());
  const only = isExact ? (selectKey(observer, name).subkey?.fingerprint ?? fingerprint) : undefined;
  return chooseKey(observer, stateOf(observer, fingerprint), use, only);
}
