import { toFailure } from '../../../shared/errors';
import { foldForSearch, plural } from '../../../shared/text';
import { selfFacts } from '../certificates/self-facts';
import { previewImport } from '../exchange/import-keys';
import { readKeyringBytes } from '../intake/read-keyring';
import { type Certificate, filterSignatures, userIdText } from '../pgp/certificate';
import { Tag } from '../pgp/packets';
import type { ParsedKeyring } from '../pgp/parse-keyring';
import { parsePublicKey } from '../pgp/public-key';
import { isLocal } from '../pgp/signature';
import type { Context } from '../secrets/context';
import { addressIn, matchesId, type Query } from './query';

export interface Sifted {
  certificates: Certificate[];
  skipped: string[];
  notes: string[];
}

export function asPublicKeyring(certificates: readonly Certificate[]): ParsedKeyring {
  const keys = certificates.map((certificate) => ({ certificate, secrets: new Map() }));
  return { keys, looseSubkeys: [], looseSignatures: [], problems: [] };
}

/** The key with no user IDs but those of `address`, in the form that `addressIn` gives. */
export function onlyAddress(certificate: Certificate, address: string | null): Certificate {
  const users = certificate.users.filter(
    ({ packet }) => packet.tag === Tag.userId && addressIn(userIdText(packet)) === address,
  );
  return { ...certificate, users };
}

async function keep(
  certificates: Certificate[],
  test: (certificate: Certificate) => Promise<boolean>,
): Promise<Certificate[]> {
  const verdicts = await Promise.all(certificates.map((certificate) => test(certificate).catch(() => false)));
  return certificates.filter((_, index) => verdicts[index]);
}

async function withId(certificates: Certificate[], id: string): Promise<Certificate[]> {
  // Anyone can bind another's key as a subkey, so a primary key with this ID rules the others out.
  const primaries = certificates.filter(({ fingerprint }) => matchesId(fingerprint, id));
  if (primaries.length > 0) return primaries;
  return keep(certificates, async (certificate) => {
    const subkeys = certificate.subkeys.filter(({ packet }) =>
      matchesId(parsePublicKey(packet).fingerprint, id),
    );
    if (subkeys.length === 0) return false;
    const facts = await selfFacts({ ...certificate, users: [], subkeys });
    return facts.subkeys.some(({ bindings }) => bindings.length > 0);
  });
}

function matching(certificates: Certificate[], { kind, text }: Query): Promise<Certificate[]> {
  if (kind === 'url') return Promise.resolve(certificates);
  if (kind === 'id') return withId(certificates, text);
  const words = kind === 'words' ? foldForSearch(text).split(/[^\p{L}\p{N}]+/u) : [];
  const address = addressIn(text);
  const narrowed = kind === 'words' ? certificates : certificates.map((key) => onlyAddress(key, address));
  return keep(narrowed, async (certificate) => {
    const { users } = await selfFacts({ ...certificate, subkeys: [] });
    const userIds = users.filter(({ isPhoto }) => !isPhoto).map((user) => foldForSearch(user.text));
    return userIds.length > 0 && words.every((word) => userIds.some((userId) => userId.includes(word)));
  });
}

/** Keys that are here, each with a lone revocation from the reply that verifies against it. */
async function revoked(context: Context, { looseSignatures }: ParsedKeyring): Promise<Sifted> {
  const incoming = { ...asPublicKeyring([]), looseSignatures };
  const { keys, skipped } = await previewImport(context, incoming, { secrets: false });
  return { certificates: keys.map(({ certificate }) => certificate), skipped, notes: [] };
}

/**
 * The public keys in a reply that answer the query, without secrets, loose subkeys or local signatures.
 * null where the reply is not OpenPGP data at all.
 */
export async function sift(context: Context, reply: Buffer, query: Query): Promise<Sifted | null> {
  let parsed: ParsedKeyring;
  try {
    parsed = readKeyringBytes(reply);
  } catch (error) {
    if (toFailure(error).code === 'internal') throw error;
    return null;
  }
  const lone = parsed.looseSignatures.length > 0 ? await revoked(context, parsed) : null;
  const offered = [...parsed.keys.map(({ certificate }) => certificate), ...(lone?.certificates ?? [])];
  const certificates = (await matching(offered, query)).map((certificate) =>
    filterSignatures(certificate, (signature) => !signature || !isLocal(signature)),
  );
  const strays = offered.length - certificates.length;
  const notes = [
    strays > 0 && `The server also sent ${plural(strays, 'key')} that you did not ask for. Left out.`,
    parsed.keys.some(({ secrets }) => secrets.size > 0) &&
      'The server sent secret keys, which anyone could have fetched. Only public parts are taken.',
  ];
  return {
    certificates,
    skipped: [...parsed.problems, ...(lone?.skipped ?? [])],
    notes: notes.filter((note) => note !== false),
  };
}
