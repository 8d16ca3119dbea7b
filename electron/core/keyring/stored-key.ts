import { join } from 'node:path';
import { toFailure } from '../../../shared/errors';
import { type Certificate, mergeCertificates, type Secrets } from '../pgp/certificate';
import { type ParsedKey, parseKeyring } from '../pgp/parse-keyring';
import { readIfPresent, stampOf } from '../storage/files';
import { certificatePath, listCertificates, listSecretKeys, secretKeyPath } from '../storage/layout';

export interface StoredKey {
  /** null where nothing of it can be read. */
  certificate: Certificate | null;
  secrets: Secrets;
  /** The files that could not be read whole, by path within the home. */
  damaged: { path: string; cause: string }[];
}

function readKeyFile(home: string, path: string, fingerprint: string): { key?: ParsedKey; cause?: string } {
  try {
    const bytes = readIfPresent(join(home, path));
    if (!bytes) return {};
    const { keys, problems } = parseKeyring(bytes);
    const key = keys.find(({ certificate }) => certificate.fingerprint === fingerprint);
    if (problems.length > 0) return { key, cause: problems[0] };
    return key && keys.length === 1
      ? { key }
      : { key, cause: 'It does not hold the key that it is named for.' };
  } catch (error) {
    return { cause: toFailure(error).message };
  }
}

/** A secret key file also holds its certificate's own signatures, which make up for damage to the other file. */
export function readStoredKey(home: string, fingerprint: string): StoredKey {
  const files = [certificatePath(fingerprint), secretKeyPath(fingerprint)].map((path) => ({
    path,
    ...readKeyFile(home, path, fingerprint),
  }));
  const [first, second] = files.flatMap(({ key }) => key?.certificate ?? []);
  return {
    certificate: first && second ? mergeCertificates(first, second) : (first ?? null),
    secrets: files[1]?.key?.secrets ?? new Map(),
    damaged: files.flatMap(({ path, cause }) => (cause ? [{ path, cause }] : [])),
  };
}

/** For every key in the home, a value that changes whenever one of its files does. */
export function stampKeys(home: string): Map<string, string> {
  const stamps = new Map<string, string>();
  for (const fingerprint of listCertificates(home)) {
    stamps.set(fingerprint, stampOf(`${home}/${certificatePath(fingerprint)}`) ?? '');
  }
  for (const fingerprint of listSecretKeys(home)) {
    stamps.set(
      fingerprint,
      `${stamps.get(fingerprint) ?? ''}+${stampOf(join(home, secretKeyPath(fingerprint)))}`,
    );
  }
  return stamps;
}
