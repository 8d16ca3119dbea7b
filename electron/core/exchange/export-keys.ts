import { KeygroveError } from '../../../shared/errors';
import type { Context } from '../context';
import { nameOf } from '../keyring/evaluate';
import { stateOf } from '../keyring/survey';
import { armor } from '../pgp/armor';
import {
  type Certificate,
  filterSignatures,
  serializeCertificate,
  serializeSecretKey,
} from '../pgp/certificate';
import { isLocal } from '../pgp/signature';

export interface ExportOptions {
  /** Secrets leave as they are stored, under their passphrases. */
  secret: boolean;
  armor: boolean;
}

/** Local certifications stay at home. */
export function exportable(certificate: Certificate): Certificate {
  return filterSignatures(certificate, (signature) => !signature || !isLocal(signature));
}

export function exportKeys(
  context: Context,
  fingerprints: readonly string[],
  options: ExportOptions,
): Buffer {
  const { keyring } = context;
  const data = Buffer.concat(
    fingerprints.map((fingerprint) => {
      const certificate = exportable(keyring.certificate(fingerprint));
      if (!options.secret) return serializeCertificate(certificate);
      const secrets = keyring.secrets(fingerprint);
      if (secrets.size > 0) return serializeSecretKey(certificate, secrets);
      throw new KeygroveError(
        'no-secret',
        `The secret key of ${nameOf(stateOf(context, fingerprint))} is not in this keyring.`,
      );
    }),
  );
  if (!options.armor) return data;
  const checksum = fingerprints.some((fingerprint) => keyring.snapshot.facts.get(fingerprint)?.version !== 6);
  return Buffer.from(armor(options.secret ? 'PRIVATE KEY BLOCK' : 'PUBLIC KEY BLOCK', data, { checksum }));
}
