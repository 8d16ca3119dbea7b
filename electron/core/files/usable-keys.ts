import { KeygroveError } from '../../../shared/errors';
import { keyIdOf } from '../../../shared/text';
import { CLOCK_SKEW, toIsoDate } from '../base/time';
import { type CertificateState, isLive, type KeyState, nameOf, newest } from '../certificates/evaluate';
import { type Observer, survey } from '../keyring/survey';
import { parsePublicKey, type PublicKey } from '../pgp/public-key';
import { holdsSecret } from '../pgp/secret-key';
import type { Context } from '../secrets/context';

export type Use = 'encrypt' | 'sign';

/** One key of a master: the primary one, or a subkey that it binds. Filed loose keys are never among them. */
export interface MasterKey {
  master: CertificateState;
  key: KeyState;
}

/** Anyone can bind another's key, so a subkey signs for its master only where it has signed back. */
export function keysFor(master: CertificateState, use: Use): KeyState[] {
  const subkeys = master.subkeys.filter(({ binding }) => use !== 'sign' || binding.crossCertified);
  return [master, ...subkeys].filter(({ usage, flaw }) => usage.includes(use) && (use !== 'sign' || !flaw));
}

/** Every key in the keyring with that key ID. */
export function keysWithId(observer: Observer, keyId: string): MasterKey[] {
  return [...survey(observer).states.values()].flatMap((master) =>
    [master, ...master.subkeys]
      .filter(({ facts }) => keyIdOf(facts.fingerprint) === keyId)
      .map((key) => ({ master, key })),
  );
}

export function publicKeyOf({ keyring }: Pick<Context, 'keyring'>, { master, key }: MasterKey): PublicKey {
  const certificate = keyring.certificate(master.facts.fingerprint);
  const found = [certificate.primary, ...certificate.subkeys]
    .map(({ packet }) => parsePublicKey(packet))
    .find(({ fingerprint }) => fingerprint === key.facts.fingerprint);
  if (!found) throw new KeygroveError('not-found', `Key ${key.facts.fingerprint} is not in the keyring.`);
  return found;
}

export function hasSecret({ keyring }: Pick<Context, 'keyring'>, { master, key }: MasterKey): boolean {
  return holdsSecret(keyring.snapshot.secrets.get(master.facts.fingerprint)?.get(key.facts.fingerprint));
}

/** "was revoked on 2024-01-31", "expired on 2024-01-31", its flaw, or null for a live key. */
export function endOf({ revocation, expired, expires, flaw }: KeyState): string | null {
  if (revocation) return `was revoked on ${toIsoDate(revocation.created)}`;
  if (flaw) return flaw;
  return expired ? `expired${expires === null ? '' : ` on ${toIsoDate(expires)}`}` : null;
}

function whyNone(master: CertificateState, capable: KeyState[], use: Use): string {
  const ended = endOf(master);
  if (ended) return `the key ${ended}`;
  const kind = use === 'sign' ? 'signing' : 'encryption';
  const latest = capable.find(({ facts }) => facts === newest(capable.map((key) => key.facts)));
  if (!latest) return `the key has no ${kind} subkey`;
  const { fingerprint, created } = latest.facts;
  const end = endOf(latest) ?? `is dated ${toIsoDate(created)}, which is in the future`;
  return `its ${kind} subkey ${keyIdOf(fingerprint)} ${end}`;
}

/**
 * The key that does the work, as gpg picks it: the newest live subkey, else the primary key. For signing,
 * one whose secret is here comes first. `only` names the one key to consider.
 */
export function chooseKey(observer: Observer, master: CertificateState, use: Use, only?: string): MasterKey {
  const capable = keysFor(master, use).filter(
    ({ facts }) => only === undefined || facts.fingerprint === only,
  );
  const rank = (key: KeyState): number =>
    (use === 'sign' && hasSecret(observer, { master, key }) ? 2 ** 33 : 0) +
    (key === master ? 0 : 1 + key.facts.created);
  const [key] = capable
    .filter((each) => isLive(each) && each.facts.created <= observer.now() + CLOCK_SKEW)
    .sort((first, second) => rank(second) - rank(first));
  if (key) return { master, key };
  const cause =
    only !== undefined && capable.length === 0
      ? `key ${keyIdOf(only)} is not meant for that`
      : whyNone(master, capable, use);
  const hint =
    use === 'sign'
      ? 'Extend the key, add a signing subkey, or sign with another key.'
      : 'Ask its owner for a current key, or refresh it from a keyserver.';
  throw new KeygroveError(
    'unusable-key',
    `Cannot ${use === 'sign' ? 'sign as' : 'encrypt to'} ${nameOf(master)}: ${cause}.`,
    hint,
  );
}
