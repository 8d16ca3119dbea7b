import type { Published, PublishPlan } from '../../../shared/api/network';
import { KeygroveError } from '../../../shared/errors';
import { nameOf } from '../certificates/evaluate';
import { exportable } from '../exchange/export-keys';
import { stateOf } from '../keyring/survey';
import { armor } from '../pgp/armor';
import { type Certificate, type Component, serializeCertificate, userIdText } from '../pgp/certificate';
import { Tag } from '../pgp/packets';
import type { Context } from '../secrets/context';
import { NetworkError } from './failures';
import { hkpAdd } from './hkp';
import { parseKeyserver } from './keyserver';
import type { Online } from './sources';
import { vksUpload } from './vks';

/**
 * All that the network ever gets of a key. Secrets and filed keys are stored apart from the certificate;
 * local certifications are dropped here, with any user ID or subkey that nothing else signs.
 */
export function publishable(context: Context, fingerprint: string): Certificate {
  const certificate = exportable(context.keyring.certificate(fingerprint));
  const isSigned = ({ signatures }: Component): boolean => signatures.length > 0;
  const users = certificate.users.filter(isSigned);
  if (users.length === 0 && !isSigned(certificate.primary)) {
    throw new KeygroveError(
      'unusable-key',
      `The owner of ${nameOf(stateOf(context, fingerprint))} has marked it as not to be passed on.`,
    );
  }
  return { ...certificate, users, subkeys: certificate.subkeys.filter(isSigned) };
}

/** What publishing would make public, for the question that comes before it. */
export function planPublish(online: Online, fingerprints: readonly string[]): PublishPlan {
  const { name: keyserver, protocol } = parseKeyserver(online.settings.keyserver);
  const keys = fingerprints.map((fingerprint) => {
    const { users } = publishable(online, fingerprint);
    const userIds = users
      .filter(({ packet }) => packet.tag === Tag.userId)
      .map(({ packet }) => userIdText(packet));
    return {
      fingerprint,
      name: nameOf(stateOf(online, fingerprint)),
      userIds,
      photos: users.length - userIds.length,
      own: online.keyring.snapshot.secrets.has(fingerprint),
    };
  });
  return { keyserver, verifies: protocol === 'vks', keys };
}

/** The caller has asked the user. */
export async function publishKey(online: Online, fingerprint: string): Promise<Published> {
  const server = parseKeyserver(online.settings.keyserver);
  const checksum = stateOf(online, fingerprint).facts.version !== 6;
  const armored = armor('PUBLIC KEY BLOCK', serializeCertificate(publishable(online, fingerprint)), {
    checksum,
  });
  if (server.protocol === 'hkp') {
    await hkpAdd(online, server, armored);
    return { fingerprint, verification: null };
  }
  const published = await vksUpload(online, server, armored);
  if (published.fingerprint === fingerprint) return published;
  throw new NetworkError('reply', `${server.base.host} confirmed another key than the one that was sent.`);
}
