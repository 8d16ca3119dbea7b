import type { Signer, TofuState, ValidityReason } from '../../../shared/api/trust';
import { plural } from '../../../shared/text';
import type { TofuPolicy } from '../../../shared/trust';
import { Moment, toIsoDate } from '../base/time';
import { type CertificateState, isLive, nameOf, type UserState } from '../certificates/evaluate';
import { judgeCertifications } from './graph';
import { endedWord, findUser } from './nest-reason';
import { domainOfScope } from './scope';
import { claimedAddress } from './tofu';
import type { TofuVerdict } from './validity';
import type { Verdicts } from './verdicts';
import type { Introducer } from './web-of-trust';

const MAX_NAMED = 5;
const WEIGHTS = ['ultimate', 'full', 'marginal', null] as const;
const ADVERBS = { marginal: 'marginally', full: 'fully', ultimate: 'ultimately' };

function nameIn({ states }: Verdicts, fingerprint: string): string {
  const state = states.get(fingerprint);
  return state ? nameOf(state) : fingerprint;
}

function weigh(
  verdicts: Verdicts,
  { fingerprint, trust, delegation }: Introducer,
): Pick<Signer, 'countsAs' | 'note'> {
  if (trust === 'never') return { countsAs: null, note: 'You do not trust its certifications.' };
  if (trust === 'unknown')
    return { countsAs: null, note: 'You have not said how far you trust its certifications.' };
  const isRaised = delegation && trust !== verdicts.trust.ownertrust[fingerprint];
  const source = isRaised ? `, by a trust signature of ${nameIn(verdicts, delegation.issuer)}` : '';
  return { countsAs: trust, note: `Trusted ${ADVERBS[trust]}${source}.` };
}

function whyUncounted(verdicts: Verdicts, issuer: CertificateState): string {
  if (!isLive(issuer)) return `Its key ${endedWord(issuer)}.`;
  const introducer = verdicts.validity.web.introducers.get(issuer.facts.fingerprint);
  if (!introducer) return 'Its own key is not fully valid.';
  const scope = introducer.delegation?.scope;
  if (introducer.depth < verdicts.trust.maxCertDepth && scope)
    return `It is trusted for ${domainOfScope(scope) ?? scope} only.`;
  return `It is ${plural(introducer.depth, 'step')} from you, the most that a chain may have.`;
}

function signersOf(verdicts: Verdicts, fingerprint: string, user: UserState, index: number): Signer[] {
  const counted = verdicts.validity.web.tallies.get(fingerprint)?.[index]?.signers ?? [];
  return judgeCertifications(user, new Moment(verdicts.at))
    .flatMap(({ certification, ignoredBecause }): Signer[] => {
      const issuer = verdicts.states.get(certification.issuer);
      if (!issuer) return [];
      const introducer = counted.find((signer) => signer.fingerprint === certification.issuer);
      const weight = introducer
        ? weigh(verdicts, introducer)
        : { countsAs: null, note: ignoredBecause ?? whyUncounted(verdicts, issuer) };
      return [{ fingerprint: certification.issuer, name: nameOf(issuer), ...weight }];
    })
    .sort((a, b) => WEIGHTS.indexOf(a.countsAs) - WEIGHTS.indexOf(b.countsAs));
}

function listNames(signers: Signer[]): string {
  const names = signers.slice(0, MAX_NAMED).map(({ name }) => name);
  return names.join(', ') + (signers.length > MAX_NAMED ? ` and ${signers.length - MAX_NAMED} more` : '');
}

function webSummary({ trust }: Verdicts, signers: Signer[]): string {
  const withWeight = (weight: Signer['countsAs']): Signer[] =>
    signers.filter(({ countsAs }) => countsAs === weight);
  const tally = (weight: 'full' | 'marginal', needed: number): string[] => {
    const found = withWeight(weight);
    const noun = `${ADVERBS[weight]} trusted signer`;
    const count =
      found.length > needed
        ? `${plural(found.length, noun)} (${needed} needed)`
        : `${found.length} of ${plural(needed, noun)}`;
    return found.length > 0 ? [`${count}: ${listNames(found)}.`] : [];
  };
  if (withWeight('ultimate').length > 0)
    return `Certified by ${listNames(withWeight('ultimate'))}, which you trust ultimately.`;
  const tallies = [...tally('full', trust.completesNeeded), ...tally('marginal', trust.marginalsNeeded)];
  if (tallies.length > 0) return tallies.join(' ');
  if (signers.length === 0) return 'No key in the keyring has certified it.';
  if (!Object.values(trust.ownertrust).includes('ultimate'))
    return 'No key is trusted ultimately, so no certification counts. Set the ownertrust of your own key to ultimate.';
  return signers.length === 1
    ? `Its one certification, by ${listNames(signers)}, does not count. ${signers[0]?.note}`
    : `None of its ${signers.length} certifications is by a valid key that you trust.`;
}

function tofuSummary({ policy, rivals }: TofuVerdict, userId: string): string {
  const conflict = `${plural(rivals.length + 1, 'key')} claim ${claimedAddress(userId)}: also ${rivals.slice(0, MAX_NAMED).join(', ')}.`;
  const verdicts: Record<TofuPolicy, string> = {
    auto: 'Trusted on first use.',
    good: 'Its first-use policy is "good".',
    bad: 'Its first-use policy is "bad".',
    unknown: 'Its first-use policy gives it no validity.',
    ask: 'Ask the owner whether this key is theirs, then mark it good or bad.',
  };
  return rivals.length > 0 ? `${conflict} ${verdicts[policy]}` : verdicts[policy];
}

function whyNotLive(state: CertificateState, user: UserState): string | null {
  if (state.revocation) return `The key was revoked on ${toIsoDate(state.revocation.created)}.`;
  if (state.expired) return `The key expired on ${toIsoDate(state.expires ?? 0)}.`;
  return user.live ? null : `This user ID ${user.revoked ? 'is revoked' : 'has expired'}.`;
}

/** How a user ID's validity comes about, or what is missing. */
export function explainValidity(verdicts: Verdicts, fingerprint: string, userId: string): ValidityReason {
  const { state, user, index } = findUser(verdicts, fingerprint, userId);
  const { model } = verdicts.trust;
  const validity = verdicts.validity.levelOf(fingerprint, index);
  const plain = (summary: string): ValidityReason => ({ validity, summary, signers: [] });
  const ended = whyNotLive(state, user);
  if (ended) return plain(ended);
  if (validity === 'ultimate') return plain('You trust this key ultimately, as your own.');
  if (model === 'always') return plain('The "always" model takes every live key as valid.');
  if (model === 'direct')
    return plain(`The "direct" model takes the key's ownertrust, ${validity}, as its validity.`);
  const tofu = verdicts.validity.tofuOf(fingerprint, index);
  if (tofu && model === 'tofu') return plain(tofuSummary(tofu, userId));
  const signers = signersOf(verdicts, fingerprint, user, index);
  return {
    validity,
    signers,
    summary: [...(tofu ? [tofuSummary(tofu, userId)] : []), webSummary(verdicts, signers)].join(' '),
  };
}

/** null unless a tofu model is in use. */
export function tofuState({ trust, graph, validity }: Verdicts): TofuState | null {
  if (trust.model !== 'tofu' && trust.model !== 'tofu+pgp') return null;
  const conflicts = new Map<string, Set<string>>();
  for (const [fingerprint, { users }] of graph) {
    for (const [index, { text, live }] of users.entries()) {
      const verdict = validity.tofuOf(fingerprint, index);
      if (
        !live ||
        verdict?.policy !== 'ask' ||
        verdict.rivals.length === 0 ||
        trust.ownertrust[fingerprint] === 'ultimate'
      )
        continue;
      const address = claimedAddress(text);
      conflicts.set(address, new Set([...(conflicts.get(address) ?? []), fingerprint, ...verdict.rivals]));
    }
  }
  return {
    policies: trust.tofuPolicies,
    conflicts: [...conflicts].map(([address, keys]) => ({ address, fingerprints: [...keys] })),
  };
}
