import { KeygroveError } from '../../../shared/errors';
import { unlockKey } from '../agent/unlock';
import type { Context } from '../context';
import { changeKeyring } from '../keyring/change';
import { type CertificateState, nameOf } from '../keyring/evaluate';
import { requireWorkingKey, stateOf } from '../keyring/survey';
import { type Component, extendCertificate, primaryKeyOf } from '../pgp/certificate';
import { signSubject } from '../pgp/sign';
import { SignatureType } from '../pgp/signature';
import { octetSubpacket, Sub } from '../pgp/subpackets';
import { creationTime, toIsoDate } from '../time';

export interface CertifyRequest {
  fingerprint: string;
  /** Every live user ID unless given. */
  userIds?: string[];
  local: boolean;
}

function requireLive(state: CertificateState, role: string): void {
  if (state.revocation) {
    throw new KeygroveError(
      'unusable-key',
      `${role} ${nameOf(state)} was revoked on ${toIsoDate(state.revocation.created)}.`,
    );
  }
  if (state.expired) {
    throw new KeygroveError(
      'unusable-key',
      `${role} ${nameOf(state)} expired on ${toIsoDate(state.expires ?? 0)}.`,
    );
  }
}

/** Certifies with the working key, and returns the user IDs that it certified. */
export async function certifyKey(
  context: Context,
  { fingerprint, userIds, local }: CertifyRequest,
): Promise<string[]> {
  const issuer = requireWorkingKey(context);
  if (issuer === fingerprint)
    throw new KeygroveError('invalid-argument', 'The working key cannot certify itself.');
  const target = stateOf(context, fingerprint);
  requireLive(stateOf(context, issuer), 'The working key');
  requireLive(target, 'The key of');
  const live = target.userIds.filter((user) => user.live).map((user) => user.facts);
  const missing = userIds?.find((text) => !live.some((user) => user.text === text));
  if (missing !== undefined || live.length === 0) {
    throw new KeygroveError('not-found', `The key has no live user ID${missing ? ` "${missing}"` : ''}.`);
  }
  const chosen = live.filter(({ text }) => !userIds || userIds.includes(text));

  const { key } = await unlockKey(
    context,
    { master: issuer },
    { purpose: `certify ${nameOf(target)}`, use: 'manage' },
  );
  const certificate = context.keyring.certificate(fingerprint);
  const primary = primaryKeyOf(certificate);
  const users: Component[] = [];
  for (const { position, certifications } of chosen) {
    const user = certificate.users[position]?.packet;
    if (!user) continue;
    // The newest certification decides, so it must be newer than any that this issuer made before.
    const earlier = certifications.filter((one) => one.issuer === issuer).map(({ created }) => created + 1);
    const created = Math.max(creationTime(context), primary.created, ...earlier);
    const subpackets = local ? [{ ...octetSubpacket(Sub.exportable, 0), critical: true }] : [];
    const signature = await signSubject(
      key,
      { primary, user },
      { type: SignatureType.generic, created, subpackets },
    );
    users.push({ packet: user, signatures: [signature] });
  }
  await changeKeyring(context, (transaction) =>
    transaction.mergeCertificate(extendCertificate(certificate, { users })),
  );
  return chosen.map(({ text }) => text);
}
