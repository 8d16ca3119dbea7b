// Masters and loose keys made in memory, for tests of what happens when they meet.
import { generateKeyPairSync } from 'node:crypto';
import { importKeyring } from '../../../electron/core/exchange/import-keys';
import { secretKeyFromJwk, withSecretFields } from '../../../electron/core/key-files/material';
import { buildTree } from '../../../electron/core/keyring/tree';
import { bindSubkey } from '../../../electron/core/keys/bind-subkey';
import { addLooseKey } from '../../../electron/core/loose/add';
import {
  bareCertificate,
  type Certificate,
  type Component,
  extendCertificate,
  serializeCertificate,
  serializeSecretKey,
} from '../../../electron/core/pgp/certificate';
import { makePacket, Tag } from '../../../electron/core/pgp/packets';
import { parseKeyring } from '../../../electron/core/pgp/parse-keyring';
import { parsePublicKey, toPublicPacket } from '../../../electron/core/pgp/public-key';
import { signSubject } from '../../../electron/core/pgp/sign';
import { SignatureType } from '../../../electron/core/pgp/signature';
import { octetSubpacket, secondsSubpacket, Sub } from '../../../electron/core/pgp/subpackets';
import { generateUsableKey, usable, type UsableKey } from '../usable-key';

export const CREATED = 1_700_000_000;

export function newLooseKey() {
  return usable(secretKeyFromJwk(generateKeyPairSync('ed25519').privateKey.export({ format: 'jwk' })));
}

/** The same material as another program would bind it: with a creation time, and so another fingerprint. */
export function dated({ key, secretFields }: UsableKey) {
  const body = Buffer.from(key.body);
  body.writeUInt32BE(CREATED, 1);
  return usable(withSecretFields(parsePublicKey(makePacket(Tag.publicSubkey, body)), secretFields));
}

export class Person {
  private constructor(
    readonly secret: UsableKey,
    public certificate: Certificate,
  ) {}

  static async create(userId: string | Buffer, { lifetime = 0 } = {}) {
    const secret = await generateUsableKey({
      algorithm: 'ed25519',
      purpose: 'sign',
      role: 'primary',
      version: 4,
      created: CREATED,
    });
    const user = makePacket(Tag.userId, Buffer.from(userId));
    const subpackets = [octetSubpacket(Sub.keyFlags, 3), secondsSubpacket(Sub.keyLifetime, lifetime)];
    const signature = await signSubject(
      secret,
      { primary: secret.key, user },
      { type: SignatureType.positive, created: CREATED, subpackets },
    );
    const users = [{ packet: user, signatures: [signature] }];
    return new Person(secret, extendCertificate(bareCertificate(toPublicPacket(secret.packet)), { users }));
  }

  get fingerprint() {
    return this.certificate.fingerprint;
  }

  get publicBytes() {
    return serializeCertificate(this.certificate);
  }

  get secretBytes() {
    return serializeSecretKey(this.certificate, new Map([[this.fingerprint, this.secret.packet]]));
  }

  binding(subkey: UsableKey, { cross = false, tag = null as string | null } = {}) {
    const request = { usage: ['auth' as const], expires: null, created: CREATED, tag };
    return bindSubkey(this.secret, subkey.key, { ...request, backSigner: cross ? subkey : undefined });
  }

  with(subkey: Component) {
    return new Person(this.secret, extendCertificate(this.certificate, { subkeys: [subkey] }));
  }

  async claiming(loose: UsableKey, options?: Parameters<Person['binding']>[1]) {
    return this.with(await this.binding(dated(loose), options));
  }

  async certifiedBy(issuer: Person, type: number = SignatureType.generic) {
    const [{ packet: user }] = this.certificate.users;
    const signature = await signSubject(
      issuer.secret,
      { primary: this.secret.key, user },
      { type, created: CREATED },
    );
    return new Person(
      this.secret,
      extendCertificate(this.certificate, { users: [{ packet: user, signatures: [signature] }] }),
    );
  }
}

export function importBytes(context, bytes: Buffer) {
  return importKeyring(context, parseKeyring(bytes), { secrets: true });
}

export async function addSecret(context, key: UsableKey, tag: string | null = null) {
  return (await addLooseKey(context, { key, tag })).fingerprint;
}

/** Every row of the tree below the top, with what it hangs under. */
export function rowsOf(context) {
  const { masters, ghosts, orphans } = buildTree(context);
  return [
    ...masters.flatMap(({ fingerprint, subkeys }) => subkeys.map((row) => ({ ...row, under: fingerprint }))),
    ...ghosts.flatMap(({ userId, subkeys }) => subkeys.map((row) => ({ ...row, under: `ghost:${userId}` }))),
    ...orphans.map((row) => ({ ...row, under: 'orphans' })),
  ];
}

export function orders<Item>(items: Item[]): Item[][] {
  if (items.length < 2) return [items];
  return items.flatMap((item) =>
    orders(items.filter((other) => other !== item)).map((rest) => [item, ...rest]),
  );
}
