import { type Certificate, type Component, primaryKeyOf } from '../pgp/certificate';
import { parsePublicKey, type PublicKey } from '../pgp/public-key';
import {
  isCertification,
  isLocal,
  mayBeBy,
  readSignature,
  type Signature,
  signatureExpiry,
  SignatureType,
  type Subject,
} from '../pgp/signature';
import { findSubpacket, Sub } from '../pgp/subpackets';
import { verifyKeySignature } from '../pgp/verify';
import type { CertificateFacts, CertificationFacts, KeyFacts, SubkeyFacts, UserFacts } from './facts';
import { toRevocation } from './self-facts';

/** The primary keys in the keyring that have this key ID. More than one can. */
export type IssuerLookup = (keyId: string) => PublicKey[];

interface Verified {
  signature: Signature;
  issuer: string;
}

function toCertification({ signature, issuer }: Verified): CertificationFacts {
  const { type, created, hashId, hashed } = signature;
  const [depth = 0, amount = 0] = findSubpacket(hashed, Sub.trust) ?? [];
  const scope = findSubpacket(hashed, Sub.regularExpression)?.toString().replace(/\0+$/, '');
  return {
    issuer,
    type,
    created,
    hashId,
    expires: signatureExpiry(signature) ?? undefined,
    local: isLocal(signature) || undefined,
    irrevocable: findSubpacket(hashed, Sub.revocable)?.[0] === 0 || undefined,
    trust: depth > 0 ? { depth, amount, scope } : undefined,
  };
}

/**
 * Adds what other keys' signatures prove. With `only`, just those issuers' signatures are verified,
 * and the rest of `facts` stands.
 */
export async function withIssuerFacts(
  certificate: Certificate,
  facts: CertificateFacts,
  lookUp: IssuerLookup,
  only?: ReadonlySet<string>,
): Promise<CertificateFacts> {
  const primary = primaryKeyOf(certificate);
  const awaited = new Set(facts.awaitedIssuers.filter((keyId) => !only?.has(keyId)));

  const verifyOne = async (
    signature: Signature,
    keyId: string,
    subject: Subject,
  ): Promise<Verified | null> => {
    for (const key of lookUp(keyId)) {
      if (await verifyKeySignature(signature, key, subject)) return { signature, issuer: key.fingerprint };
    }
    // Also after a failure: the true issuer may be another key with the same key ID.
    awaited.add(keyId);
    return null;
  };

  const verifyAll = async (
    component: Component | undefined,
    subject: Subject,
    wanted: (type: number) => boolean,
  ): Promise<Verified[]> => {
    const checks = (component?.signatures ?? []).flatMap((packet) => {
      const signature = readSignature(packet);
      if (!signature?.issuerKeyId || mayBeBy(signature, primary) || !wanted(signature.type)) return [];
      return !only || only.has(signature.issuerKeyId)
        ? verifyOne(signature, signature.issuerKeyId, subject)
        : [];
    });
    return (await Promise.all(checks)).filter((verified) => verified !== null);
  };

  /** An issuer that is verified again replaces its earlier facts. */
  const withoutIssuersOf = <Fact extends { issuer?: string }>(earlier: Fact[], fresh: Verified[]): Fact[] =>
    earlier.filter(({ issuer }) => !fresh.some((verified) => verified.issuer === issuer));

  const withRevocations = async <Key extends KeyFacts>(
    key: Key,
    component: Component | undefined,
    subject: Subject,
  ): Promise<Key> => {
    const type = subject.subkey ? SignatureType.subkeyRevocation : SignatureType.keyRevocation;
    const fresh = await verifyAll(component, subject, (found) => found === type);
    const added = fresh.map(({ signature, issuer }) => ({ ...toRevocation(signature), issuer }));
    return { ...key, revocations: [...withoutIssuersOf(key.revocations, fresh), ...added] };
  };

  const updateUser = async (user: UserFacts): Promise<UserFacts> => {
    const component = certificate.users[user.position];
    const wanted = (type: number): boolean =>
      isCertification(type) || type === SignatureType.certificationRevocation;
    const fresh = await verifyAll(component, { primary, user: component?.packet }, wanted);
    return {
      ...user,
      certifications: [...withoutIssuersOf(user.certifications, fresh), ...fresh.map(toCertification)],
    };
  };

  const updateSubkey = (subkey: SubkeyFacts): Promise<SubkeyFacts> => {
    const component = certificate.subkeys[subkey.position];
    return withRevocations(subkey, component, {
      primary,
      subkey: component && parsePublicKey(component.packet),
    });
  };

  const [master, users, subkeys] = await Promise.all([
    withRevocations(facts, certificate.primary, { primary }),
    Promise.all(facts.users.map(updateUser)),
    Promise.all(facts.subkeys.map(updateSubkey)),
  ]);
  return { ...master, users, subkeys, awaitedIssuers: [...awaited] };
}
