import type {
  Binding,
  CertificateFacts,
  CertificationFacts,
  Preferences,
  UserFacts,
} from '../certificates/facts';

/** The issuer's place in `issuers`, the type, the time and the hash; then any other fields. */
type PackedCertification = [number, number, number, number, Partial<CertificationFacts>?];
type PackedBinding = Omit<Binding, 'preferences'> & { preferences?: number };

interface PackedUser extends Omit<UserFacts, 'bindings' | 'certifications'> {
  bindings: PackedBinding[];
  certifications: PackedCertification[];
}

/** Facts with their most repeated values in tables. That halves the index, and the time to read it. */
export interface PackedFacts {
  issuers: string[];
  preferences: Preferences[];
  certificates: (Omit<CertificateFacts, 'users'> & { users: PackedUser[] })[];
}

class Table<Value> {
  readonly values: Value[] = [];
  private readonly places = new Map<string, number>();

  placeOf(identity: string, value: Value): number {
    let place = this.places.get(identity);
    if (place === undefined) this.places.set(identity, (place = this.values.push(value) - 1));
    return place;
  }
}

export function packFacts(certificates: readonly CertificateFacts[]): PackedFacts {
  const [issuers, preferences] = [new Table<string>(), new Table<Preferences>()];
  const packBinding = (binding: Binding): PackedBinding => ({
    ...binding,
    preferences:
      binding.preferences && preferences.placeOf(JSON.stringify(binding.preferences), binding.preferences),
  });
  const packCertification = ({
    issuer,
    type,
    created,
    hashId,
    ...rest
  }: CertificationFacts): PackedCertification => {
    const place = issuers.placeOf(issuer, issuer);
    const isPlain = Object.values(rest).every((value) => value === undefined);
    return isPlain ? [place, type, created, hashId] : [place, type, created, hashId, rest];
  };
  const packUser = (user: UserFacts): PackedUser => ({
    ...user,
    bindings: user.bindings.map(packBinding),
    certifications: user.certifications.map(packCertification),
  });
  return {
    certificates: certificates.map((facts) => ({ ...facts, users: facts.users.map(packUser) })),
    issuers: issuers.values,
    preferences: preferences.values,
  };
}

export function unpackFacts({ issuers, preferences, certificates }: PackedFacts): CertificateFacts[] {
  const unpackBinding = (binding: PackedBinding): Binding =>
    Object.assign(binding, { preferences: preferences[binding.preferences ?? -1] });
  const unpackCertification = (packed: PackedCertification): CertificationFacts => {
    const plain = {
      issuer: issuers[packed[0]] ?? '',
      type: packed[1],
      created: packed[2],
      hashId: packed[3],
    };
    return packed.length > 4 ? { ...plain, ...packed[4] } : plain;
  };
  const unpackUser = (user: PackedUser): UserFacts =>
    Object.assign(user, {
      bindings: user.bindings.map(unpackBinding),
      certifications: user.certifications.map(unpackCertification),
    });
  return certificates.map((facts) => Object.assign(facts, { users: facts.users.map(unpackUser) }));
}
