import type { OwnertrustEntry } from '../keyring/ownertrust';
import { type Certificate, mergeCertificates } from '../pgp/certificate';
import { type Config, readConfig } from './config';
import { GnupgFolder, noGnupgFolder } from './folder';
import { readKeyrings } from './keyrings';
import { findSecrets, type FoundSecrets } from './secrets';
import { parseTrustdb } from './trustdb';

/** All that a GnuPG folder holds for us. Its secrets are still locked. */
export interface GnupgHome extends FoundSecrets {
  folder: GnupgFolder;
  config: Config;
  certificates: Certificate[];
  ownertrust: OwnertrustEntry[];
  /** Whether a key that `ownertrust` leaves out is known to have none. */
  isOwnertrustWhole: boolean;
  trustModel: string | undefined;
  /** The revocation certificates that gpg made with the user's keys, by fingerprint. */
  revocations: Map<string, Buffer>;
}

const SIGNS_OF_GNUPG = [
  'pubring.kbx',
  'pubring.gpg',
  'secring.gpg',
  'public-keys.d',
  'private-keys-v1.d',
  'trustdb.gpg',
  'gpg.conf',
  'gpg-agent.conf',
  'dirmngr.conf',
  'common.conf',
];

/** gpg is not run: even a listing can update its trust database or convert its secring. */
export async function readGnupgHome(path: string): Promise<GnupgHome> {
  const folder = new GnupgFolder(path);
  if (!SIGNS_OF_GNUPG.some((name) => folder.has(name)))
    throw noGnupgFolder(`${path} holds no GnuPG keyring.`);
  const config = await readConfig(folder);
  const copies = await readKeyrings(folder, config);
  const certificates = new Map<string, Certificate>();
  for (const { certificate } of copies) {
    const earlier = certificates.get(certificate.fingerprint);
    certificates.set(
      certificate.fingerprint,
      earlier ? mergeCertificates(earlier, certificate) : certificate,
    );
  }
  const keys = copies.map(({ certificate, secrets }) => ({
    certificate: certificates.get(certificate.fingerprint) ?? certificate,
    secrets,
  }));

  const trustdb = await folder.read('trustdb.gpg', parseTrustdb);
  if (trustdb?.isCutShort)
    folder.skipped.push('trustdb.gpg is cut short, so some ownertrust may be missing.');
  const ownertrust = trustdb?.entries ?? [];
  const found = await findSecrets(folder, keys, (fingerprint) =>
    ownertrust.some((entry) => entry.level === 'ultimate' && fingerprint.startsWith(entry.fingerprint)),
  );
  const revocations = new Map<string, Buffer>();
  for (const master of new Set(found.secrets.flatMap((secret) => secret.master ?? [])))
    await folder.read(`openpgp-revocs.d/${master}.rev`, (bytes) => revocations.set(master, bytes));
  return {
    ...found,
    folder,
    config,
    certificates: [...certificates.values()],
    ownertrust,
    isOwnertrustWhole: trustdb?.isCutShort === false,
    trustModel: trustdb?.model,
    revocations,
  };
}
