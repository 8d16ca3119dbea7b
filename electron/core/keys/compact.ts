import { keyIdOf } from '../../../shared/text';
import { Moment } from '../base/time';
import { newest, type UserState } from '../certificates/evaluate';
import type { KeyFacts } from '../certificates/facts';
import { type Observer, stateOf } from '../keyring/survey';
import { type Certificate, type Component, primaryKeyOf } from '../pgp/certificate';
import { isCertification, mayBeBy, readSignature, type Signature, SignatureType } from '../pgp/signature';
import { findSubpacket, Sub } from '../pgp/subpackets';
import { judgeCertifications } from '../trust/graph';

/** Picks out a signature that the facts show as verified. No issuer means the master. */
interface Wanted {
  created: number;
  issuer?: string;
}

const REVOCATIONS: readonly number[] = [
  SignatureType.keyRevocation,
  SignatureType.subkeyRevocation,
  SignatureType.certificationRevocation,
];

/** Others' certifications that count, and their revocations where those have the last word. */
function usableCertifications(observer: Observer, user: UserState): { made: Wanted[]; revoked: Wanted[] } {
  // The facts still hold the certifications of an issuer that has been deleted since.
  const isHere = ({ issuer }: { issuer: string }): boolean => observer.keyring.snapshot.facts.has(issuer);
  const made = judgeCertifications(user, new Moment(observer.now()))
    .filter(({ ignoredBecause }) => ignoredBecause === null)
    .map(({ certification }) => certification);
  const revoked = user.facts.certifications.filter(
    ({ type, issuer }) => user.live && !isCertification(type) && !made.some((one) => one.issuer === issuer),
  );
  return { made: made.filter(isHere), revoked: revoked.filter(isHere) };
}

/**
 * gpg's `clean` and `minimize`. Both keep the newest self-signatures, revocations and appointed revokers;
 * `clean` also keeps the certifications that count. Every subkey and user ID that the master signed stays.
 */
export function compact(
  observer: Observer,
  certificate: Certificate,
  { minimal }: { minimal: boolean },
): Certificate {
  const state = stateOf(observer, certificate.fingerprint);
  const primary = primaryKeyOf(certificate);
  const isOneOf = (signature: Signature, wanted: Wanted[]): boolean =>
    wanted.some(
      ({ created, issuer }) =>
        created === signature.created &&
        (issuer ? signature.issuerKeyId === keyIdOf(issuer) : mayBeBy(signature, primary)),
    );
  const keep = (
    { packet, signatures }: Component,
    facts: Pick<KeyFacts, 'bindings' | 'revocations'>,
    others: { made: Wanted[]; revoked: Wanted[] } = { made: [], revoked: [] },
  ): Component => {
    const latest = newest(facts.bindings);
    const isWanted = (signature: Signature | null): boolean => {
      if (!signature) return false;
      if (REVOCATIONS.includes(signature.type))
        return isOneOf(signature, [...facts.revocations, ...others.revoked]);
      if (findSubpacket(signature.hashed, Sub.revocationKey)) return isOneOf(signature, facts.bindings);
      return isOneOf(signature, [...(latest ? [latest] : []), ...others.made]);
    };
    return { packet, signatures: signatures.filter((one) => isWanted(readSignature(one))) };
  };
  const users = [...state.userIds, ...state.photos];
  return {
    fingerprint: certificate.fingerprint,
    primary: keep(certificate.primary, state.facts),
    users: certificate.users.flatMap((component, position) => {
      const user = users.find(({ facts }) => facts.position === position);
      if (!user) return [];
      // As in gpg, a revoked user ID keeps only its revocation.
      const facts = user.revoked ? { ...user.facts, bindings: [] } : user.facts;
      return keep(component, facts, minimal ? undefined : usableCertifications(observer, user));
    }),
    subkeys: certificate.subkeys.flatMap((component, position) => {
      const subkey = state.facts.subkeys.find((facts) => facts.position === position);
      return subkey ? keep(component, subkey) : [];
    }),
  };
}
