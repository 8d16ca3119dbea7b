import type { Concern } from '../../../shared/api/attention';
import { keyIdOf, plural } from '../../../shared/text';
import { DAY, toIsoDate } from '../base/time';
import { type CertificateState, type KeyState, nameOf, type SubkeyState } from '../certificates/evaluate';
import { type Observer, survey } from '../keyring/survey';

const WARNING_DAYS = 30;
const URGENT_DAYS = 7;

export interface ExpiryConcern extends Concern {
  /** Rounded up; zero or less once it has expired. */
  daysLeft: number;
}

export function ownKeys(observer: Observer): CertificateState[] {
  const { snapshot, states } = survey(observer);
  return [...snapshot.secrets.keys()].flatMap((fingerprint) => states.get(fingerprint) ?? []);
}

/** Own keys that are in use: a revoked or disabled one has been retired on purpose. */
export function keysInUse(observer: Observer): CertificateState[] {
  const { trust } = survey(observer);
  return ownKeys(observer).filter(
    ({ facts, revocation }) => !revocation && !trust.disabled.includes(facts.fingerprint),
  );
}

/** Of the subkeys for one job only the longest-lived matters: the others have been replaced. */
function irreplaceable(state: CertificateState): SubkeyState[] {
  const subkeys = state.subkeys.filter(({ revocation }) => !revocation);
  const outlives = (other: KeyState, subkey: SubkeyState): boolean =>
    (other.expires ?? Infinity) > (subkey.expires ?? Infinity);
  return subkeys.filter((subkey) => {
    const alike = subkeys.filter(({ binding }) => binding.tag === subkey.binding.tag);
    // A master that signs takes over from a signing subkey, once that has expired.
    const heirs = subkey.expired && !subkey.binding.tag ? [state, ...alike] : alike;
    return subkey.usage.some(
      (usage) => !heirs.some((other) => other.usage.includes(usage) && outlives(other, subkey)),
    );
  });
}

function concernFor(state: CertificateState, now: number): ExpiryConcern[] {
  const endsSoon = ({ expires }: KeyState): boolean =>
    expires !== null && expires - now <= WARNING_DAYS * DAY;
  const subkeys = endsSoon(state) ? null : irreplaceable(state).filter(endsSoon);
  const [first] = subkeys ? subkeys.sort((a, b) => (a.expires ?? 0) - (b.expires ?? 0)) : [state];
  if (!first?.expires) return [];
  const { fingerprint } = state.facts;
  const daysLeft = Math.ceil((first.expires - now) / DAY);
  const what = subkeys
    ? `Its ${first.usage.join(', ')} subkey ${keyIdOf(first.facts.fingerprint)}`
    : 'The key';
  const when = daysLeft > 0 ? `expires in ${plural(daysLeft, 'day')}, on` : 'expired on';
  const onlySubkeys = subkeys?.map(({ facts }) => facts.fingerprint);
  return [
    {
      kind: 'expiry',
      fingerprint,
      isLoose: false,
      subject: nameOf(state),
      problem: `${what} ${when} ${toIsoDate(first.expires)}.`,
      command: ['keygrove set-expire', fingerprint, '2y', ...(onlySubkeys ?? [])].join(' '),
      urgent: daysLeft <= URGENT_DAYS,
      onlySubkeys,
      daysLeft,
    },
  ];
}

/** Own keys, and the subkeys that they depend on, that have expired or will within 30 days. The soonest come first. */
export function expiryConcerns(observer: Observer): ExpiryConcern[] {
  return keysInUse(observer)
    .flatMap((state) => concernFor(state, observer.now()))
    .sort((a, b) => a.daysLeft - b.daysLeft);
}
