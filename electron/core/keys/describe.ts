import type { KeyProperties, ShownNotation } from '../../../shared/api/keys';
import { upperHex } from '../base/bytes';
import { type CertificateState, nameOf } from '../certificates/evaluate';
import { backupStateOf } from '../keyring/backup-record';
import { type Observer, stateOf } from '../keyring/survey';
import { readSignature } from '../pgp/signature';
import { findSubpacket, notationsIn, Sub, type Subpacket, USAGE_TAG_NOTATION } from '../pgp/subpackets';
import { revocationCertificatePath } from '../storage/layout';
import { isCertifiedBy } from './certify';
import { subkeysToExtend } from './expiry';
import { locate, type Part, userPart } from './parts';
import { jpegIn } from './photos';
import { namePreferences } from './preferences';
import { isSensitiveRevoker, standingOf } from './reissue';
import { revokerFor } from './revoke';
import { hasWeakSelfSignatures } from './strengthen';

/** Random bytes that some programs add to every signature. */
const SALT = /^salt@notations\./;

function shownNotations(
  subpackets: Subpacket[],
  on: Pick<ShownNotation, 'userId' | 'subkey'>,
): ShownNotation[] {
  return notationsIn(subpackets)
    .filter(({ name }) => !SALT.test(name) && !(on.subkey && name === USAGE_TAG_NOTATION))
    .map(({ name, value, humanReadable }) => ({
      ...on,
      name,
      value: humanReadable ? value.toString() : upperHex(value),
      binary: !humanReadable,
    }));
}

function ownCertifications(
  observer: Observer,
  { userIds }: CertificateState,
): KeyProperties['ownCertifications'] {
  return [...observer.keyring.snapshot.secrets.keys()]
    .map((issuer) => ({
      issuer,
      userIds: userIds.filter((user) => isCertifiedBy(issuer, user)).map(({ facts }) => facts.text),
    }))
    .filter((certified) => certified.userIds.length > 0);
}

/** What a key says about itself beyond the tree. */
export async function keyProperties(observer: Observer, fingerprint: string): Promise<KeyProperties> {
  const { keyring } = observer;
  const state = stateOf(observer, fingerprint);
  const certificate = keyring.certificate(fingerprint);
  const read = async (part: Part): Promise<Subpacket[]> =>
    (await standingOf(locate(certificate, part))).binding?.hashed ?? [];
  const parts = await Promise.all([
    ...state.userIds
      .filter(({ live }) => live)
      .map(async (user) => ({
        on: { userId: user.facts.text, subkey: null },
        hashed: await read(userPart(user)),
      })),
    read('master').then((hashed) => ({ on: { userId: null, subkey: null }, hashed })),
    ...state.subkeys.map(async ({ facts: { fingerprint: subkey } }) => ({
      on: { userId: null, subkey },
      hashed: await read({ subkey }),
    })),
  ]);
  const sensitive = certificate.primary.signatures
    .flatMap((packet) => readSignature(packet)?.hashed.filter(isSensitiveRevoker) ?? [])
    .map(({ body }) => upperHex(body.subarray(2)));
  const [keyserver] = parts.flatMap(({ hashed }) => findSubpacket(hashed, Sub.preferredKeyserver) ?? []);
  return {
    preferences: namePreferences(state.preferences),
    keyserver: keyserver?.toString() ?? null,
    notations: parts.flatMap(({ on, hashed }) => shownNotations(hashed, on)),
    photos: state.photos.map((photo, index) => ({
      number: index + 1,
      revoked: photo.revoked,
      jpeg: jpegIn(locate(certificate, userPart(photo)).component.packet)?.toString('base64') ?? null,
    })),
    revokers: state.facts.designatedRevokers.map((revoker) => ({
      fingerprint: revoker,
      userId: keyring.snapshot.facts.has(revoker) ? nameOf(stateOf(observer, revoker)) : null,
      sensitive: sensitive.includes(revoker),
    })),
    revocableBy: revokerFor(observer, state),
    hasSavedRevocation: keyring.readFile(revocationCertificatePath(fingerprint)) !== null,
    ownCertifications: ownCertifications(observer, state),
    subkeysToExtend: subkeysToExtend(observer, fingerprint),
    weakSelfSignatures: hasWeakSelfSignatures(state),
    backup: backupStateOf(observer, fingerprint),
  };
}
