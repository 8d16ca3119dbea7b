import { isOwn, type Key, type Master, type Usage } from '../../shared/tree';
import { formatDate } from '../design/format';

function keysFor(master: Master, usage: Usage): Key[] {
  const bound = master.subkeys.filter(
    ({ link }) => link === 'cross' || (link === 'bound' && usage !== 'sign'),
  );
  return [master, ...bound].filter((key) => key.usage.includes(usage));
}

const isLive = ({ expired, revoked }: Key): boolean => !expired && !revoked;

/** In a few words, for a list. The engine has the last word, and the full reason. */
export function whyNoRecipient(master: Master): string | null {
  if (master.revoked) return 'Revoked';
  if (master.expired) return master.expires ? `Expired on ${formatDate(master.expires)}` : 'Expired';
  if (master.disabled) return 'Disabled';
  const keys = keysFor(master, 'encrypt');
  if (keys.some(isLive)) return null;
  const lastEnd = keys
    .flatMap((key) => (!key.revoked && key.expires) || [])
    .sort()
    .at(-1);
  return lastEnd ? `Subkey expired on ${formatDate(lastEnd)}` : 'No encryption subkey';
}

export function canSign(master: Master): boolean {
  return isOwn(master) && keysFor(master, 'sign').some((key) => isLive(key) && key.secret === 'present');
}
