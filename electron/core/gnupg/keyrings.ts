import { resolve } from 'node:path';
import { plural } from '../../../shared/text';
import { readKeyringBytes } from '../intake/read-keyring';
import { combineKeyrings, type ParsedKey, type ParsedKeyring, parseKeyring } from '../pgp/parse-keyring';
import type { Config } from './config';
import { expandHome, type GnupgFolder } from './folder';
import { readTable } from './sqlite';

const KEYBOXD = 'public-keys.d/pubring.db';
/** gpg 2.1 leaves this when it has copied secring.gpg, which it never reads again. */
const MIGRATED = ['.gpg-v21-migrated', 'gpg-v21-migrated'];
const BLOB_HEADER_BYTES = 16;
const KEYBOX_TYPES = { openPgp: 2, x509: 3 };
const KEYBOXD_TYPES = { openPgp: 1, x509: 2 };
const EPHEMERAL_FLAG = 2;

interface Store extends ParsedKeyring {
  /** How many X.509 certificates, which are gpgsm's, lie among the keys. */
  x509: number;
}

function isKeybox(bytes: Buffer): boolean {
  return bytes.toString('latin1', 8, 12) === 'KBXf';
}

/** A keybox is a row of blobs: length, type, version, flags, and where in the blob its key lies. */
function parseKeybox(bytes: Buffer): Store {
  const keyrings: ParsedKeyring[] = [];
  let x509 = 0;
  for (let offset = 0; offset < bytes.length;) {
    const rest = bytes.subarray(offset);
    const length = rest.length >= BLOB_HEADER_BYTES ? rest.readUInt32BE(0) : 0;
    if (length < BLOB_HEADER_BYTES || length > rest.length) {
      const problems = [`It is damaged or cut short at byte ${offset}. The keys after that may be missing.`];
      keyrings.push({ ...parseKeyring(rest), looseSubkeys: [], looseSignatures: [], problems });
      break;
    }
    if (rest[4] === KEYBOX_TYPES.x509) x509++;
    if (rest[4] === KEYBOX_TYPES.openPgp && !(rest.readUInt16BE(6) & EPHEMERAL_FLAG)) {
      const start = rest.readUInt32BE(8);
      const found = parseKeyring(rest.subarray(start, Math.min(length, start + rest.readUInt32BE(12))));
      if (found.keys.length + found.problems.length === 0)
        found.problems.push(`The key at byte ${offset} is damaged.`);
      keyrings.push(found);
    }
    offset += length;
  }
  return { ...combineKeyrings(keyrings), x509 };
}

function parseKeyboxd(bytes: Buffer): Store {
  const rows = readTable(bytes, 'pubkey');
  const keyrings = rows.flatMap(({ type, ephemeral, keyblob }) =>
    type === KEYBOXD_TYPES.openPgp && !ephemeral && Buffer.isBuffer(keyblob) ? parseKeyring(keyblob) : [],
  );
  return {
    ...combineKeyrings(keyrings),
    x509: rows.filter(({ type }) => type === KEYBOXD_TYPES.x509).length,
  };
}

/** Going by the content, as gpg does: a file named .gpg may be a keybox. */
function parseStore(bytes: Buffer): Store {
  if (bytes.toString('latin1', 0, 6) === 'SQLite') return parseKeyboxd(bytes);
  return isKeybox(bytes) ? parseKeybox(bytes) : { ...readKeyringBytes(bytes), x509: 0 };
}

async function readStore(folder: GnupgFolder, name: string): Promise<ParsedKey[]> {
  const store = await folder.read(name, parseStore);
  if (!store) return [];
  folder.skipped.push(...store.problems.map((problem) => `${name}: ${problem}`));
  if (store.x509 > 0)
    folder.notes.push(`Left in GnuPG: ${plural(store.x509, 'X.509 certificate')} for S/MIME.`);
  return store.keys;
}

/** The keyring that gpg itself would use. The others are left over, and may hold keys that were deleted since. */
async function readMainKeyring(folder: GnupgFolder, { common, gpg }: Config): Promise<ParsedKey[]> {
  const usesKeyboxd = common.has('use-keyboxd') || gpg.has('use-keyboxd');
  const order = usesKeyboxd
    ? [KEYBOXD, 'pubring.kbx', 'pubring.gpg']
    : ['pubring.kbx', 'pubring.gpg', KEYBOXD];
  const names = order.filter((name) => folder.has(name));
  for (const [index, name] of names.entries()) {
    const keys = await readStore(folder, name);
    if (keys.length === 0) continue;
    for (const other of names.slice(index + 1))
      folder.notes.push(`${other} was not read, since gpg uses ${name} in its place.`);
    for (const journal of [`${name}-journal`, `${name}-wal`]) {
      if (await folder.read(journal, Boolean))
        folder.skipped.push(
          `${journal} may hold the latest changes. Run "gpgconf --kill keyboxd" and import again.`,
        );
    }
    return keys;
  }
  return [];
}

/** The public keys with their local certifications, and the secrets of an old secring.gpg. */
export async function readKeyrings(folder: GnupgFolder, config: Config): Promise<ParsedKey[]> {
  const named = ['primary-keyring', 'keyring', 'secret-keyring']
    .flatMap((option) => config.gpg.all(option))
    .map((name) => resolve(folder.path, expandHome(name.replace(/^gnupg-(ring|kbx):/, ''))));
  let keys =
    config.gpg.has('no-default-keyring') && named.length > 0 ? [] : await readMainKeyring(folder, config);
  for (const path of new Set(named)) {
    if (!folder.has(path)) folder.skipped.push(`gpg.conf names the keyring ${path}, which does not exist.`);
    keys = keys.concat(await readStore(folder, path));
  }
  if (!MIGRATED.some((name) => folder.has(name))) return keys.concat(await readStore(folder, 'secring.gpg'));
  if (await folder.read('secring.gpg', Boolean)) {
    folder.notes.push(
      'secring.gpg was not read, since gpg has moved its secrets to private-keys-v1.d. Import it as a file if one is missing.',
    );
  }
  return keys;
}
