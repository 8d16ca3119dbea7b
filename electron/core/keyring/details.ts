import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Certification, KeyDetails } from '../../../shared/api/keyring';
import { keyIdOf } from '../../../shared/text';
import { Moment, toIsoTime, toIsoTimeOrNull } from '../base/time';
import { nameOf, type UserState } from '../certificates/evaluate';
import { isCertification, readSignature, SignatureType } from '../pgp/signature';
import { revocationCertificatePath } from '../storage/layout';
import { judgeCertifications } from '../trust/graph';
import { type Observer, stateOf, survey } from './survey';

/** RFC 9580, 5.2.3.31. */
const REVOCATION_REASONS: Record<number, string> = {
  1: 'Key is superseded',
  2: 'Key has been compromised',
  3: 'Key is no longer used',
  32: 'User ID is no longer valid',
};

export function describeRevocationReason(reason: number): string {
  return REVOCATION_REASONS[reason] ?? 'No reason given';
}

/** What the tree leaves out of a master. */
export function keyDetails(observer: Observer, fingerprint: string): KeyDetails {
  const { keyring } = observer;
  const { userIds, revocation } = stateOf(observer, fingerprint);
  const { states } = survey(observer);
  const { users } = keyring.certificate(fingerprint);
  const knownKeyIds = new Set([...states.keys()].map(keyIdOf));

  const certificationsOf = (user: UserState): Certification[] =>
    judgeCertifications(user, new Moment(observer.now()))
      .flatMap(({ certification: { issuer, created, expires, local, type }, ignoredBecause }) => {
        const state = states.get(issuer);
        if (!state) return [];
        const times = { created: toIsoTime(created), expires: toIsoTimeOrNull(expires) };
        return {
          issuer,
          issuerName: nameOf(state),
          ...times,
          local: local ?? false,
          level: type - SignatureType.generic,
          ignoredBecause,
        };
      })
      .sort((a, b) => b.created.localeCompare(a.created));

  const countUnknownIssuers = (user: UserState): number => {
    const issuers = (users[user.facts.position]?.signatures ?? [])
      .map(readSignature)
      .flatMap((signature) => (signature && isCertification(signature.type) && signature.issuerKeyId) || []);
    return new Set(issuers.filter((keyId) => !knownKeyIds.has(keyId))).size;
  };

  const savedRevocation = join(keyring.home, revocationCertificatePath(fingerprint));
  return {
    userIds: userIds.map((user) => ({
      text: user.facts.text,
      certifications: certificationsOf(user),
      unknownIssuers: countUnknownIssuers(user),
    })),
    revocation: revocation && {
      created: toIsoTime(revocation.created),
      reason: describeRevocationReason(revocation.reason),
      text: revocation.text,
    },
    revocationCertificate: existsSync(savedRevocation) ? savedRevocation : null,
  };
}
