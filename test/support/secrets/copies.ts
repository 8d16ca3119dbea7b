// Copies of one secret under several passphrases, and a reading of a home that does not go through the product's list.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import * as openpgp from 'openpgp';
import { readKeyringBytes } from '../../../electron/core/intake/read-keyring';
import { serializeSecretKey } from '../../../electron/core/pgp/certificate';
import { makePacket, type Packet } from '../../../electron/core/pgp/packets';
import { parseKeyring } from '../../../electron/core/pgp/parse-keyring';
import { isSecretPacket, materialIdOf, parsePublicKey } from '../../../electron/core/pgp/public-key';
import {
  holdsSecret,
  protectionOf,
  toLibrarySecretKey,
  type UnlockedKey,
  unlockSecret,
} from '../../../electron/core/pgp/secret-key';
import { dated, newLooseKey, Person } from '../loose/world';

export const PASSPHRASES = ['', 'first passphrase 1', 'second passphrase 2', 'third passphrase 3'];

/** With a fresh salt, and the lowest count, which keeps tests quick. */
export async function sealed({ packet }: UnlockedKey, passphrase: string): Promise<Packet> {
  if (passphrase === '') return packet;
  const secret = await toLibrarySecretKey(packet);
  await secret.encrypt(passphrase, { ...openpgp.config, s2kIterationCountByte: 0 });
  return makePacket(packet.tag, Buffer.from(secret.write()));
}

export function withFlippedBit({ tag, body }: Packet): Packet {
  const damaged = Buffer.from(body);
  damaged[damaged.length - 5] ^= 1;
  return makePacket(tag, damaged);
}

/** A master with one subkey, and a key without a master. */
export async function makeSecrets() {
  const [undated, loose] = [newLooseKey(), newLooseKey()];
  const [subkey, person] = [
    dated(undated),
    await (await Person.create('Alice <alice@example.org>')).claiming(undated),
  ];
  const masterFile = async (passphrase: string, alter = (packet: Packet) => packet) =>
    serializeSecretKey(
      person.certificate,
      new Map([
        [person.fingerprint, alter(await sealed(person.secret, passphrase))],
        [subkey.key.fingerprint, await sealed(subkey, passphrase)],
      ]),
    );
  return { person, fingerprint: person.fingerprint, subkey, undated, loose, masterFile };
}

export function secretPackets(bytes: Buffer, { armored = false } = {}): Packet[] {
  const { keys, looseSubkeys } = armored ? readKeyringBytes(bytes) : parseKeyring(bytes);
  return [
    ...keys.flatMap(({ secrets }) => [...secrets.values()]),
    ...looseSubkeys.map(({ packet }) => packet),
  ].filter((packet) => isSecretPacket(packet) && holdsSecret(protectionOf(packet)));
}

const passphrases = new Map<string, string | null>();

/** null for a damaged secret. `likely` is tried first. */
export async function passphraseOf(packet: Packet, likely?: string): Promise<string | null> {
  const id = packet.body.toString('hex');
  const candidates = protectionOf(packet) === 'none' ? [''] : [likely, ...PASSPHRASES].filter(Boolean);
  for (const passphrase of candidates)
    if (!passphrases.has(id) && (await unlockSecret(packet, passphrase).catch(() => null)))
      passphrases.set(id, passphrase);
  if (!passphrases.has(id)) passphrases.set(id, null);
  return passphrases.get(id);
}

export function materialOf(packet: Packet): string {
  return materialIdOf(parsePublicKey(packet));
}

/** "MATERIAL:PASSPHRASE" for each secret that opens. */
export async function pairsOf(packets: Packet[], likely?: string): Promise<string[]> {
  const pairs = new Set<string>();
  for (const packet of packets) {
    const passphrase = await passphraseOf(packet, likely);
    if (passphrase !== null) pairs.add(`${materialOf(packet)}:${passphrase}`);
  }
  return [...pairs].sort();
}

/** The secrets in these folders of a home. */
export function packetsIn(home: string, folders = 'secrets|loose|trash|restored|damaged'): Packet[] {
  return readdirSync(home, { recursive: true, encoding: 'utf8' })
    .filter(
      (path) => new RegExp(`^(${folders})[\\\\/].*\\.pgp`).test(path) && statSync(join(home, path)).isFile(),
    )
    .flatMap((path) => secretPackets(readFileSync(join(home, path))));
}
