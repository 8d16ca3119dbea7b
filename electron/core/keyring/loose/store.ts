import { KeygroveError, toFailure } from '../../../../shared/errors';
import { keyIdOf } from '../../../../shared/text';
import type { Component } from '../../pgp/certificate';
import { joinPackets, makePacket, type Packet, splitPackets, Tag } from '../../pgp/packets';
import { isSecretPacket, materialIdOf, parsePublicKey, type PublicKey } from '../../pgp/public-key';
import { protectionOf } from '../../pgp/secret-key';
import { quarantinePath } from '../../storage/layout';
import type { Keyring } from '../keyring';
import type { Snapshot } from '../snapshot';
import type { Transaction } from '../transaction';
import { emptyFiling, type Filing, looseDocument } from './document';

/** One file in loose/. There is one for each key material. */
export interface LooseKey {
  /** That of the form in which the key first arrived. */
  fingerprint: string;
  key: PublicKey;
  materialId: string;
  /** The material's subkey packets with their signatures: one for each creation time that it came with. */
  forms: Component[];
  /** The one form that holds the secret, under its passphrase. */
  secret: Packet | null;
}

export interface LooseStore {
  keys: LooseKey[];
  /** The files that cannot be read, each with the cause. */
  damaged: string[];
}

const FOLDER = 'loose';

export function loosePath(fingerprint: string): string {
  return `${FOLDER}/${fingerprint}.pgp`;
}

export function publicSubkeyPacket({ body }: PublicKey): Packet {
  return makePacket(Tag.publicSubkey, body);
}

export function toLooseKey(forms: Component[]): LooseKey {
  if (!forms[0]) throw new KeygroveError('damaged', 'It holds no key.');
  const key = parsePublicKey(forms[0].packet);
  const secret = forms.find(({ packet }) => isSecretPacket(packet) && protectionOf(packet))?.packet ?? null;
  return { fingerprint: key.fingerprint, key, materialId: materialIdOf(key), forms, secret };
}

export function serializeLooseKey({ forms }: Pick<LooseKey, 'forms'>): Buffer {
  return joinPackets(forms.flatMap(({ packet, signatures }) => [packet, ...signatures]));
}

function parseLooseKey(bytes: Buffer, fingerprint: string): LooseKey {
  const forms: Component[] = [];
  for (const packet of splitPackets(bytes)) {
    const isKey = packet.tag === Tag.publicSubkey || packet.tag === Tag.secretSubkey;
    if (isKey && parsePublicKey(packet)) forms.push({ packet, signatures: [] });
    else forms.at(-1)?.signatures.push(packet);
  }
  const loose = toLooseKey(forms);
  if (loose.fingerprint === fingerprint) return loose;
  throw new KeygroveError('damaged', 'It does not hold the key that it is named for.');
}

function readStore(source: Pick<Keyring, 'readFile'>, fingerprints: Iterable<string>): LooseStore {
  const store: LooseStore = { keys: [], damaged: [] };
  for (const fingerprint of fingerprints) {
    try {
      const bytes = source.readFile(loosePath(fingerprint));
      if (bytes) store.keys.push(parseLooseKey(bytes, fingerprint));
    } catch (error) {
      store.damaged.push(`${loosePath(fingerprint)} is damaged. ${toFailure(error).message}`);
    }
  }
  return store;
}

function listFingerprints(keyring: Keyring): string[] {
  return keyring.listFolder(FOLDER).flatMap((name) => /^([0-9A-F]{40,64})\.pgp$/.exec(name)?.[1] ?? []);
}

const stores = new WeakMap<Snapshot, LooseStore>();

/** The same object until the snapshot changes. */
export function looseStore(keyring: Keyring): LooseStore {
  let store = stores.get(keyring.snapshot);
  if (!store) stores.set(keyring.snapshot, (store = readStore(keyring, listFingerprints(keyring).sort())));
  return store;
}

/** The loose keys with a transaction's writes. A key that it adds has a filing, by which it is found. */
export function stagedLooseKeys(keyring: Keyring, transaction: Transaction): LooseKey[] {
  const filed = Object.keys(transaction.read(looseDocument).keys).filter((name) => /^[0-9A-F]+$/.test(name));
  return readStore(transaction, new Set([...listFingerprints(keyring), ...filed].sort())).keys;
}

export function stagedLooseKey(transaction: Transaction, fingerprint: string): LooseKey {
  const [key] = readStore(transaction, [fingerprint]).keys;
  if (!key) throw new KeygroveError('not-found', `${fingerprint} is not a loose key of this keyring.`);
  return key;
}

/** A damaged file in its place is set aside, since a person may still get a secret out of it. */
export function writeLooseKey(transaction: Transaction, key: LooseKey): void {
  const path = loosePath(key.fingerprint);
  if (readStore(transaction, [key.fingerprint]).damaged.length > 0) {
    const keptAs = quarantinePath(path);
    transaction.writeFile(keptAs, transaction.readFile(path));
    transaction.noteDamagedSecret(keptAs);
  }
  transaction.writeFile(path, serializeLooseKey(key));
}

export function filingOf(keyring: Keyring, fingerprint: string): Filing {
  return keyring.read(looseDocument).keys[fingerprint] ?? emptyFiling();
}

/** What messages and the pinentry call a loose key. */
export function labelOf(fingerprint: string, { comment, tag }: Filing = emptyFiling()): string {
  return comment ?? `${tag ?? 'loose'} key ${keyIdOf(fingerprint)}`;
}

export function hasLooseKeysOrGhosts(keyring: Keyring, transaction: Transaction): boolean {
  const { keys, ghosts } = transaction.read(looseDocument);
  return ghosts.length + Object.keys(keys).length + keyring.listFolder(FOLDER).length > 0;
}
