import { join } from 'node:path';
import { KeygroveError } from '../../../shared/errors';
import { keyIdOf } from '../../../shared/text';
import { upperHex } from '../base/bytes';
import { nameOf } from '../certificates/evaluate';
import { hasDamagedFile } from '../keyring/copies/damaged-secrets';
import { stateOf } from '../keyring/survey';
import { compact } from '../keys/compact';
import { isSensitiveRevoker } from '../keys/reissue';
import { armor } from '../pgp/armor';
import {
  type Certificate,
  filterSignatures,
  primaryKeyOf,
  type Secrets,
  serializeCertificate,
  serializeSecretKey,
} from '../pgp/certificate';
import { holdsSecret, protectionOf } from '../pgp/secret-key';
import { isLocal, readSignature, type Signature, SignatureType } from '../pgp/signature';
import type { Context } from '../secrets/context';
import { secretKeyPath } from '../storage/layout';

export interface ExportOptions {
  /** Secrets leave as they are stored, under their passphrases. */
  secret: boolean;
  armor: boolean;
  /** With `secret`: a stub stands for the master's secret. */
  subkeysOnly?: boolean;
  /** Only the newest self-signatures, and revocations. */
  minimal?: boolean;
  /** Without signatures that are superseded, unusable, or by keys that are not in the keyring. */
  clean?: boolean;
}

/**
 * What may leave the home. Local certifications stay, and so does a sensitive revoker's appointment until
 * that revoker has acted. So do newer signatures on a version 4 key, since gpg 2.2 refuses the key with them.
 */
export function exportable(certificate: Certificate, { secret = false } = {}): Certificate {
  const isVersion4 = primaryKeyOf(certificate).version === 4;
  const revokedBy = certificate.primary.signatures
    .map(readSignature)
    .flatMap((signature) => (signature?.type === SignatureType.keyRevocation && signature.issuerKeyId) || []);
  const namesHiddenRevoker = ({ hashed }: Signature): boolean =>
    hashed
      .filter(isSensitiveRevoker)
      .some(({ body }) => !revokedBy.includes(keyIdOf(upperHex(body.subarray(2)))));
  return filterSignatures(
    certificate,
    (signature) =>
      !signature ||
      !(
        isLocal(signature) ||
        (isVersion4 && signature.version > 4) ||
        (!secret && namesHiddenRevoker(signature))
      ),
  );
}

export function describeMaster(context: Context, fingerprint: string): string {
  return `${nameOf(stateOf(context, fingerprint))} (${keyIdOf(fingerprint)})`;
}

/** What can still be read of a damaged file would pass for the whole key. */
function requireSoundSecrets(context: Context, fingerprint: string): void {
  const [{ home }, file] = [context.keyring, secretKeyPath(fingerprint)];
  if (!hasDamagedFile(context.keyring, fingerprint)) return;
  throw new KeygroveError(
    'damaged',
    `The secret key file of ${describeMaster(context, fingerprint)} is damaged, so a part of the key may be missing.`,
    `Restore the key from a backup. To save what is left, copy ${join(home, file)}.`,
  );
}

/** One key as the options want it. `secrets` is empty for a public export. */
export function keyForExport(
  context: Context,
  fingerprint: string,
  { secret, subkeysOnly, minimal = false, clean }: Omit<ExportOptions, 'armor'>,
): { certificate: Certificate; secrets: Secrets } {
  if (secret) requireSoundSecrets(context, fingerprint);
  const stored = context.keyring.certificate(fingerprint);
  const kept = minimal || clean ? compact(context, stored, { minimal }) : stored;
  const certificate = exportable(kept, { secret });
  const secrets = new Map(secret ? context.keyring.secrets(fingerprint) : []);
  if (subkeysOnly) secrets.delete(fingerprint);
  const isEnough = subkeysOnly
    ? [...secrets.values()].some(
        (packet) => protectionOf(packet) === 'card' || holdsSecret(protectionOf(packet)),
      )
    : secrets.size > 0;
  if (!secret || isEnough) return { certificate, secrets };
  throw new KeygroveError(
    'no-secret',
    `${subkeysOnly ? 'No secret subkey' : 'The secret key'} of ${nameOf(stateOf(context, fingerprint))} is ${subkeysOnly ? '' : 'not '}in this keyring.`,
  );
}

/** Version 4 keys come first, so that gpg has read them before it stops at a key that it cannot read. */
export function exportKeys(
  context: Context,
  fingerprints: readonly string[],
  options: ExportOptions,
): Buffer {
  const versionOf = (fingerprint: string): number =>
    context.keyring.snapshot.facts.get(fingerprint)?.version ?? 4;
  const data = Buffer.concat(
    [...fingerprints]
      .sort((a, b) => versionOf(a) - versionOf(b))
      .map((fingerprint) => {
        const { certificate, secrets } = keyForExport(context, fingerprint, options);
        return options.secret ? serializeSecretKey(certificate, secrets) : serializeCertificate(certificate);
      }),
  );
  if (!options.armor) return data;
  const checksum = fingerprints.some((fingerprint) => versionOf(fingerprint) !== 6);
  return Buffer.from(armor(options.secret ? 'PRIVATE KEY BLOCK' : 'PUBLIC KEY BLOCK', data, { checksum }));
}
