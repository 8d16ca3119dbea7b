import { keyIdOf } from '../../../shared/text';
import { type Activity, mapWithProgress } from '../base/activity';
import { type Certificate, primaryKeyOf } from '../pgp/certificate';
import type { PublicKey } from '../pgp/public-key';
import type { CertificateFacts } from './facts';
import { type IssuerLookup, withIssuerFacts } from './issuer-facts';
import { findMisfilings, withMisfiled } from './misfiled';
import { selfFacts } from './self-facts';

export type FactsByFingerprint = ReadonlyMap<string, CertificateFacts>;

/** New contents by fingerprint; null removes the certificate. */
export type CertificateChanges = ReadonlyMap<string, Certificate | null>;

function issuerLookup(
  fingerprints: Iterable<string>,
  load: (fingerprint: string) => Certificate | null,
): IssuerLookup {
  const byKeyId = new Map<string, string[]>();
  for (const fingerprint of fingerprints) {
    byKeyId.set(keyIdOf(fingerprint), [...(byKeyId.get(keyIdOf(fingerprint)) ?? []), fingerprint]);
  }
  const loaded = new Map<string, PublicKey[]>();
  return (keyId) => {
    let keys = loaded.get(keyId);
    if (!keys) {
      keys = (byKeyId.get(keyId) ?? []).flatMap((fingerprint) => load(fingerprint) ?? []).map(primaryKeyOf);
      loaded.set(keyId, keys);
    }
    return keys;
  };
}

/**
 * The facts after a change. It verifies the changed certificates, and the signatures that
 * newly arrived keys made on the others; nothing else is verified again.
 */
export async function updateFacts(
  before: FactsByFingerprint,
  changes: CertificateChanges,
  loadUnchanged: (fingerprint: string) => Certificate | null,
  activity: Activity,
): Promise<FactsByFingerprint> {
  const after = new Map([...before].filter(([fingerprint]) => !changes.has(fingerprint)));
  const changed = [...changes.values()].filter((certificate) => certificate !== null);
  const arrived = new Set(
    changed
      .map(({ fingerprint }) => fingerprint)
      .filter((key) => !before.has(key))
      .map(keyIdOf),
  );
  const lookUp = issuerLookup(
    [...after.keys(), ...changed.map(({ fingerprint }) => fingerprint)],
    (fingerprint) => changes.get(fingerprint) ?? loadUnchanged(fingerprint),
  );
  const waiting = [...after.values()].filter(({ awaitedIssuers }) =>
    awaitedIssuers.some((keyId) => arrived.has(keyId)),
  );
  const tasks = [
    ...changed.map(
      (certificate) => async () => withIssuerFacts(certificate, await selfFacts(certificate), lookUp),
    ),
    ...waiting.map((facts) => async () => {
      const certificate = loadUnchanged(facts.fingerprint);
      return certificate ? withIssuerFacts(certificate, facts, lookUp, arrived) : facts;
    }),
  ];
  for (const facts of await mapWithProgress(tasks, 'Checking signatures', activity, (task) => task())) {
    after.set(facts.fingerprint, facts);
  }
  const misfilings = findMisfilings(after);
  const load = (fingerprint: string): Certificate | null =>
    changes.get(fingerprint) ?? loadUnchanged(fingerprint);
  const concerned = misfilings.filter(({ carrier, owner }) => changes.has(carrier) || changes.has(owner));
  for (const stored of [...new Set(concerned.map(({ owner }) => owner))].flatMap(
    (owner) => load(owner) ?? [],
  )) {
    const carriers = misfilings.flatMap(
      ({ carrier, owner }) => (owner === stored.fingerprint && load(carrier)) || [],
    );
    const whole = withMisfiled(stored, carriers);
    after.set(whole.fingerprint, await withIssuerFacts(whole, await selfFacts(whole), lookUp));
  }
  return after;
}
