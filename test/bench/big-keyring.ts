import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bindSubkey } from '../../electron/core/keys/bind-subkey';
import { extendCertificate } from '../../electron/core/pgp/certificate';
import { tempFolder } from '../support/temp';
import { generateUsableKey } from '../support/usable-key';
import { keyringOf, seededRandom, START, TestKey } from '../support/web';

const GIVEN = 'Ada Bea Cem Dag Eli Fay Gus Hal Ida Jon Kai Lea Max Noa Oda Pia Ray Sol Tam Uma'.split(' ');
const FAMILY = 'Alder Birch Cedar Elm Fir Hazel Larch Maple Oak Pine Rowan Spruce Willow Yew'.split(' ');
const CERTIFICATIONS_PER_KEY = 4;

const made = new Map<number, Promise<{ file: string; fingerprints: string[] }>>();

async function make(count: number) {
  const random = seededRandom(count);
  const pick = <Item>(items: Item[]) => items[Math.floor(random() * items.length)];
  const keys: TestKey[] = [];
  for (let index = 0; index < count; index++) {
    const key = await TestKey.make(`${pick(GIVEN)} ${pick(FAMILY)} <user${index}@example.org>`);
    const subkey = await generateUsableKey({
      algorithm: 'cv25519',
      purpose: 'encrypt',
      role: 'subkey',
      version: 4,
      created: START,
    });
    const bound = await bindSubkey(key.secret, subkey.key, {
      usage: ['encrypt'],
      expires: null,
      created: START,
    });
    key.certificate = extendCertificate(key.certificate, { subkeys: [bound] });
    keys.push(key);
  }
  for (const key of keys) {
    const issuers = Array.from({ length: CERTIFICATIONS_PER_KEY }, () => pick(keys));
    for (const issuer of issuers) if (issuer !== key) await issuer.certify(key);
  }
  const file = join(tempFolder(), `${count}-keys.gpg`);
  writeFileSync(file, keyringOf(keys));
  return { file, fingerprints: keys.map((key) => key.fingerprint) };
}

/** A keyring file of Ed25519 keys, each with a subkey and four certifications. Made once in a run. */
export function bigKeyring(count: number) {
  if (!made.has(count)) made.set(count, make(count));
  return made.get(count);
}
