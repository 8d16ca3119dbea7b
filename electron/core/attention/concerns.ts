import type { Concern, ConcernKind } from '../../../shared/api/attention';
import { PLACE_NAMES } from '../../../shared/api/backup';
import { keyIdOf, plural } from '../../../shared/text';
import type { Subkey, Tree } from '../../../shared/tree';
import { type CertificateState, isLive, nameOf, weaknessOf } from '../certificates/evaluate';
import { backupStateOf } from '../keyring/backup-record';
import { labelOfCopy, otherCopies, removalOf, undoesProtection } from '../keyring/copies/other-copies';
import { type Observer, survey } from '../keyring/survey';
import { buildTree } from '../keyring/tree';
import { hasWeakSelfSignatures } from '../keys/strengthen';
import { tofuState } from '../trust/validity-reason';
import { expiryConcerns, keysInUse, ownKeys } from './expiry';

function about(state: CertificateState, kind: ConcernKind, problem: string, command: string): Concern {
  return {
    kind,
    fingerprint: state.facts.fingerprint,
    isLoose: false,
    subject: nameOf(state),
    problem,
    command: `keygrove ${command}`,
    urgent: false,
  };
}

/** A secret matters as long as it exists: even that of a revoked key still decrypts old files. */
function secretConcerns(observer: Observer, state: CertificateState): Concern[] {
  const { fingerprint } = state.facts;
  const concerns: Concern[] = [];
  if ([...(observer.keyring.snapshot.secrets.get(fingerprint)?.values() ?? [])].includes('none')) {
    concerns.push(
      about(
        state,
        'unprotected',
        `Key ${keyIdOf(fingerprint)} has a secret without a passphrase.`,
        `passwd ${fingerprint}`,
      ),
    );
  }
  const { last, missing } = backupStateOf(observer, fingerprint);
  if (missing.length > 0) {
    const problem = last
      ? `Its last backup lacks ${plural(missing.length, 'secret')}.`
      : 'It has never been backed up.';
    concerns.push(about(state, 'not-backed-up', problem, 'backup keygrove-backup.tar.gpg'));
  }
  return concerns;
}

function weakSubkeyConcerns(state: CertificateState): Concern[] {
  const live = state.subkeys.filter(isLive);
  return live.flatMap(({ facts, usage }) => {
    const weakness = weaknessOf(facts);
    const heirs = live.filter((other) => !weaknessOf(other.facts) && other.facts.created >= facts.created);
    const job = usage.find((one) => !heirs.some((heir) => heir.usage.includes(one)));
    if (!weakness || !job) return [];
    const command = `add-subkey ${state.facts.fingerprint} --usage ${job}`;
    return {
      ...about(state, 'weak-subkey', `Subkey ${keyIdOf(facts.fingerprint)}: ${weakness}.`, command),
      usage: [job],
    };
  });
}

function strengthConcerns(state: CertificateState): Concern[] {
  const weakness = weaknessOf(state.facts);
  // Nothing short of a new key mends a weak master, so its lesser faults go unmentioned.
  if (weakness)
    return [
      about(
        state,
        'weak-master',
        `${weakness}. Make a new key, then revoke or disable this one.`,
        'generate "Name <address>"',
      ),
    ];
  const sha1 = about(
    state,
    'sha1',
    'It has SHA-1 self-signatures, which newer programs reject.',
    `renew-signatures ${state.facts.fingerprint}`,
  );
  return [...(hasWeakSelfSignatures(state) ? [sha1] : []), ...weakSubkeyConcerns(state)];
}

function untrustedWorkingKey(observer: Observer): Concern[] {
  const { workingKey, trust } = survey(observer);
  const state = keysInUse(observer).find(({ facts }) => facts.fingerprint === workingKey);
  if (!state || !isLive(state) || trust.model === 'always' || trust.ownertrust[state.facts.fingerprint])
    return [];
  const problem = 'Your working key has no ownertrust, so the keys that you certify do not become valid.';
  return [about(state, 'own-key-untrusted', problem, `trust ${state.facts.fingerprint} ultimate`)];
}

function conflictConcerns(observer: Observer): Concern[] {
  return (tofuState(survey(observer))?.conflicts ?? []).map(({ address, fingerprints }) => ({
    kind: 'conflict',
    fingerprint: fingerprints[0] ?? '',
    isLoose: false,
    subject: address,
    problem: `${plural(fingerprints.length, 'key')} claim this address: ${fingerprints.map(keyIdOf).join(', ')}. One may be forged.`,
    command: 'keygrove tofu-policy good|bad KEY',
    urgent: true,
  }));
}

function looseConcerns({ masters, ghosts, orphans }: Tree): Concern[] {
  const subkeys: Subkey[] = [...masters, ...ghosts, { subkeys: orphans }].flatMap((branch) => branch.subkeys);
  const unprotected = subkeys.flatMap(({ loose, unprotected: isOpen, algorithm, tag }): Concern[] => {
    if (!loose || !isOpen) return [];
    const { fingerprint, comment } = loose;
    const subject = comment ?? `${algorithm} key`;
    const problem = `The ${tag ?? 'loose'} key ${keyIdOf(fingerprint)} has no passphrase.`;
    return [
      {
        kind: 'unprotected',
        fingerprint,
        isLoose: true,
        subject,
        problem,
        command: `keygrove protect ${fingerprint}`,
        urgent: false,
      },
    ];
  });
  const waiting = ghosts.flatMap(({ userId, candidates }) =>
    candidates.map((fingerprint): Concern => ({
      kind: 'ghost-candidate',
      fingerprint,
      isLoose: false,
      subject: userId,
      problem: `Key ${keyIdOf(fingerprint)} has this ghost's user ID. Certify it, and the ghost's keys hop to it.`,
      command: `keygrove certify ${fingerprint}`,
      urgent: false,
      userId,
    })),
  );
  return [...unprotected, ...waiting];
}

/** A protected copy in the trash or in damaged/ does no harm, and waits for nothing. */
function copyConcerns(observer: Observer): Concern[] {
  return otherCopies(observer.keyring).flatMap((copy): Concern[] => {
    const { id, fingerprint, certificate, place } = copy;
    const isClear = undoesProtection(copy);
    if (!isClear && place !== 'restored') return [];
    const secret = `secret key ${keyIdOf(fingerprint)}`;
    return [
      {
        kind: isClear ? 'unprotected-copy' : 'other-copy',
        fingerprint,
        isLoose: certificate === null,
        subject: labelOfCopy(observer, copy),
        problem: isClear
          ? `A copy of ${secret} without a passphrase is ${PLACE_NAMES[place]}.`
          : `Another copy of ${secret} is ${PLACE_NAMES[place]}.`,
        command: isClear ? removalOf(copy) : `keygrove copies try ${id}`,
        urgent: false,
        copy: id,
      },
    ];
  });
}

/** Everything that needs the user's attention. */
export function listConcerns(observer: Observer): Concern[] {
  return [
    ...expiryConcerns(observer),
    ...conflictConcerns(observer),
    ...untrustedWorkingKey(observer),
    ...ownKeys(observer).flatMap((state) => secretConcerns(observer, state)),
    ...copyConcerns(observer),
    ...keysInUse(observer).flatMap(strengthConcerns),
    ...looseConcerns(buildTree(observer)),
  ];
}
