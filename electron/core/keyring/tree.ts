import { foldForSearch } from '../../../shared/text';
import type { Key, Master, Subkey, Tree } from '../../../shared/tree';
import { toIsoTime, toIsoTimeOrNull } from '../base/time';
import { type CertificateState, type KeyState, type SubkeyState, weaknessOf } from '../certificates/evaluate';
import { holdsSecret, type Protection } from '../pgp/secret-key';
import { nestLevelOf } from '../trust/nest';
import { placeLooseKeys } from './loose/view';
import { type Observer, survey, type Survey } from './survey';

export function keyView(
  { facts, expires, expired, revocation, usage, flaw }: KeyState,
  protection: Protection | undefined,
): Key {
  return {
    fingerprint: facts.fingerprint,
    algorithm: facts.algorithm,
    created: toIsoTime(facts.created),
    expires: toIsoTimeOrNull(expires),
    expired,
    revoked: revocation !== null,
    secret: holdsSecret(protection) ? 'present' : (protection ?? 'absent'),
    unprotected: protection === 'none' || undefined,
    weakness: weaknessOf(facts),
    flaw: flaw ? `The key ${flaw}.` : undefined,
    usage,
  };
}

function subkeyView(
  subkey: SubkeyState,
  master: CertificateState,
  protection: Protection | undefined,
): Subkey {
  return {
    ...keyView(subkey, protection),
    tag: subkey.binding.tag ?? null,
    link: subkey.binding.crossCertified && !master.expired ? 'cross' : 'bound',
    sshFingerprint: subkey.facts.sshFingerprint,
  };
}

export function masterView(
  state: CertificateState,
  { snapshot, trust, nesting, validity, maxNestLevel }: Survey,
): Master {
  const { fingerprint, version } = state.facts;
  const secrets = snapshot.secrets.get(fingerprint);
  return {
    ...keyView(state, secrets?.get(fingerprint)),
    version,
    ownertrust: trust.ownertrust[fingerprint] ?? 'unknown',
    disabled: trust.disabled.includes(fingerprint) || undefined,
    straySignatures: state.facts.strays,
    userIds: state.userIds.map(({ facts: { text }, revoked }, index) => ({
      text,
      revoked,
      nestLevel: nestLevelOf(nesting, fingerprint, index, maxNestLevel),
      validity: validity.levelOf(fingerprint, index),
    })),
    subkeys: state.subkeys.map((subkey) => subkeyView(subkey, state, secrets?.get(subkey.facts.fingerprint))),
  };
}

/** The working key, then own keys, then the rest, each by name. */
function inTreeOrder(masters: Master[], workingKey: string | null): Master[] {
  const sortKeyOf = ({ fingerprint, secret, userIds }: Master): string => {
    const group = fingerprint === workingKey ? 0 : secret === 'absent' ? 2 : 1;
    return `${group}${foldForSearch(userIds[0]?.text ?? '\uffff')}\0${fingerprint}`;
  };
  return masters
    .map((master) => ({ master, sortKey: sortKeyOf(master) }))
    .sort((a, b) => (a.sortKey < b.sortKey ? -1 : 1))
    .map(({ master }) => master);
}

const trees = new WeakMap<Survey, Tree>();

/** The same object until the keyring changes or a verdict does: do not edit it. */
export function buildTree(observer: Observer): Tree {
  const current = survey(observer);
  let tree = trees.get(current);
  if (!tree) {
    const masters = [...current.states.values()].map((state) => masterView(state, current));
    tree = {
      workingKey: current.workingKey,
      masters: inTreeOrder(masters, current.workingKey),
      ...placeLooseKeys(observer.keyring, current, masters),
    };
    trees.set(current, tree);
  }
  return tree;
}
