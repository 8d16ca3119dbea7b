import {
  type Certificate,
  type Secrets,
  serializeSecretKey,
  withoutOthersSignatures,
} from '../../pgp/certificate';
import { joinPackets } from '../../pgp/packets';
import { quarantinePath, secretKeyPath } from '../../storage/layout';
import type { Transaction } from '../transaction';

/** A file that gpg can import where there is a `certificate`, and bare subkey packets otherwise. */
export function serializeCopy(certificate: Certificate | null, secrets: Secrets): Buffer {
  return certificate
    ? serializeSecretKey(withoutOthersSignatures(certificate), secrets)
    : joinPackets([...secrets.values()]);
}

/** Writes to `path`, or beside it where other bytes lie there. Returns the path. */
export function stageAside(transaction: Transaction, path: string, bytes: Buffer): string {
  let place = path;
  while (transaction.readFile(place)?.equals(bytes) === false) place += '~';
  transaction.writeFile(place, bytes);
  return place;
}

/** Keeps the secrets that were provably damaged, and have given way to sound ones. */
export function stageDamagedSecrets(
  transaction: Transaction,
  certificate: Certificate | null,
  damaged: Secrets,
): void {
  const [first] = damaged.keys();
  if (!first) return;
  const path = quarantinePath(secretKeyPath(certificate?.fingerprint ?? first));
  transaction.noteDamagedSecret(stageAside(transaction, path, serializeCopy(certificate, damaged)));
}
