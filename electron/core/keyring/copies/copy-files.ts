/** Reads the secrets that lie in the home without being in use: in trash/, restored/ and damaged/. */
import { createHash } from 'node:crypto';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { CopyPlace } from '../../../../shared/api/backup';
import { hasCode } from '../../../../shared/errors';
import { toIsoTime } from '../../base/time';
import type { Certificate } from '../../pgp/certificate';
import type { Packet } from '../../pgp/packets';
import { parseKeyring } from '../../pgp/parse-keyring';
import { isSecretPacket, parsePublicKey, type PublicKey } from '../../pgp/public-key';
import { holdsSecret, protectionOf, type UnlockedKey, unlockSecret } from '../../pgp/secret-key';
import type { Keyring } from '../keyring';

export interface CopiedSecret {
  key: PublicKey;
  isClear: boolean;
  /** null for a secret in another program's format. */
  packet: Packet | null;
  /** null means a wrong passphrase. */
  open(passphrase: string): Promise<UnlockedKey | null>;
}

export interface SecretCopy {
  id: string;
  place: CopyPlace;
  path: string | null;
  /** The master's, or a loose key's. */
  fingerprint: string;
  /** null for a key that comes without a master. */
  certificate: Certificate | null;
  secrets: CopiedSecret[];
  /** Why its file cannot be read whole. */
  damage?: string;
}

const PLACES = ['restored', 'damaged', 'trash'] as const;

export function shortDigest(...parts: (string | Buffer)[]): string {
  return parts
    .reduce((hash, part) => hash.update(part), createHash('sha256'))
    .digest('hex')
    .slice(0, 8);
}

/** A trash entry keeps its own ID. */
export function copyIdAt(path: string): string {
  return /^trash\/([0-9a-f]{8})\.pgp$/.exec(path)?.[1] ?? shortDigest(path);
}

/** Leaves out public packets and stubs. */
export function copiedSecrets(packets: Iterable<Packet>): CopiedSecret[] {
  return [...packets]
    .filter((packet) => isSecretPacket(packet) && holdsSecret(protectionOf(packet)))
    .map((packet) => ({
      key: parsePublicKey(packet),
      isClear: protectionOf(packet) === 'none',
      packet,
      open: (passphrase) => unlockSecret(packet, passphrase),
    }));
}

/** The paths of all files at or below `path`. */
export function filesBelow(keyring: Keyring, path: string): string[] {
  const stats = statSync(join(keyring.home, path), { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats?.isFile() ? [path] : [];
  return keyring
    .listFolder(path)
    .sort()
    .flatMap((name) => filesBelow(keyring, `${path}/${name}`));
}

export function writtenAt({ home }: Keyring, path: string): string | null {
  const stats = statSync(join(home, path), { throwIfNoEntry: false });
  return stats ? toIsoTime(Math.floor(stats.mtimeMs / 1000)) : null;
}

function copyIn(bytes: Buffer, place: CopyPlace, path: string): SecretCopy | null {
  const { keys, looseSubkeys, problems } = parseKeyring(bytes);
  const key = keys.find(({ secrets }) => secrets.size > 0);
  const secrets = copiedSecrets(key?.secrets.values() ?? looseSubkeys.map(({ packet }) => packet));
  if (!secrets[0]) return null;
  const certificate = key?.certificate ?? null;
  const [form] = looseSubkeys;
  const { fingerprint } = certificate ?? (form ? parsePublicKey(form.packet) : secrets[0].key);
  return { id: copyIdAt(path), place, path, fingerprint, certificate, secrets, damage: problems[0] };
}

/** A trash may hold thousands of public keys, which are read once. */
const withoutSecrets = new WeakMap<Keyring, Set<string>>();

/** What cannot be opened is passed over here, and reported by `check`. */
export function readCopyFiles(keyring: Keyring): SecretCopy[] {
  const known = withoutSecrets.get(keyring) ?? new Set();
  withoutSecrets.set(keyring, known);
  const unlessUnreadable = <Value>(read: () => Value[]): Value[] => {
    try {
      return read();
    } catch (error) {
      if (hasCode(error, 'io')) return [];
      throw error;
    }
  };
  const read = (place: CopyPlace, path: string): SecretCopy[] => {
    const bytes = known.has(path) || /\.json[.~\d]*$/.test(path) ? null : keyring.readFile(path);
    const copy = bytes && copyIn(bytes, place, path);
    if (bytes && !copy && place === 'trash') known.add(path);
    return copy ? [copy] : [];
  };
  return PLACES.flatMap((place) =>
    unlessUnreadable(() => filesBelow(keyring, place)).flatMap((path) =>
      unlessUnreadable(() => read(place, path)),
    ),
  );
}
