import type { Undoable } from '../../../shared/activity';
import { KeygroveError } from '../../../shared/errors';
import { visible } from '../../../shared/text';
import { type CertificateState, nameOf } from '../certificates/evaluate';
import { extendCertificate } from '../pgp/certificate';
import { makePacket, type Packet, Tag } from '../pgp/packets';
import { signSubject } from '../pgp/sign';
import { SignatureType } from '../pgp/signature';
import { Sub } from '../pgp/subpackets';
import type { Context } from '../secrets/context';
import { editKey, type Step } from './edit';
import { liveUserOf, locate, type Part, userPart } from './parts';
import { inheritance, markPrimary, pinPrimary, reissue, standingOf } from './reissue';

/** What describes the key as a whole, and so is repeated on each user ID. */
const KEY_PROPERTIES: readonly number[] = [
  Sub.keyFlags,
  Sub.keyLifetime,
  Sub.preferredCiphers,
  Sub.preferredHashes,
  Sub.preferredCompression,
  Sub.preferredAeadModes,
  Sub.preferredCipherSuites,
  Sub.features,
  Sub.keyserverPreferences,
  Sub.preferredKeyserver,
];

export function userIdPacket(text: string): Packet {
  const userId = text.trim();
  if (userId === '')
    throw new KeygroveError('invalid-argument', 'The user ID is empty.', 'Write it as "Name <address>".');
  if (visible(userId) !== userId) {
    throw new KeygroveError('invalid-argument', `The user ID "${visible(userId)}" holds control characters.`);
  }
  if (Buffer.byteLength(userId) > 2048)
    throw new KeygroveError('limit', 'A user ID can have 2048 bytes at most.');
  return makePacket(Tag.userId, Buffer.from(userId));
}

/** Self-signs a user ID or photo, new or revoked, with the key's properties as the primary user ID states them. */
export function selfSign(state: CertificateState, packet: Packet): Step {
  const [primary] = state.userIds;
  const model: Part = primary?.binding ? userPart(primary) : 'master';
  return async ({ master, certificate, now }) => {
    const { binding } = await standingOf(locate(certificate, model));
    const extended = extendCertificate(certificate, { users: [{ packet, signatures: [] }] });
    const position = extended.users.findIndex((user) => user.packet.body.equals(packet.body));
    const located = locate(extended, { user: position });
    const created = Math.max(now, (await standingOf(located)).nextSecond);
    const subpackets = (binding ? inheritance(binding, created) : []).filter(({ type }) =>
      KEY_PROPERTIES.includes(type),
    );
    return located.with(
      await signSubject(master, located.subject, { type: SignatureType.positive, created, subpackets }),
    );
  };
}

/** The primary user ID stays the primary one unless `primary` is set. Adding a revoked one revives it. */
export function addUserId(
  context: Context,
  { fingerprint, userId, primary = false }: { fingerprint: string; userId: string; primary?: boolean },
): Promise<Undoable> {
  const packet = userIdPacket(userId);
  const text = packet.body.toString();
  return editKey(context, fingerprint, `add the user ID ${text}`, (state) => {
    if (state.userIds.some((user) => user.live && user.facts.text === text))
      throw new KeygroveError('exists', `The key of ${nameOf(state)} has the user ID "${text}" already.`);
    if (!primary) return [...pinPrimary(state), selfSign(state, packet)];
    const mark: Step = (signing) => {
      const position = signing.certificate.users.findIndex((user) => user.packet.body.equals(packet.body));
      return reissue({ user: position }, markPrimary(true))(signing);
    };
    return [...unmarkPrimary(state, text), selfSign(state, packet), mark];
  });
}

function unmarkPrimary({ userIds }: CertificateState, except: string): Step[] {
  return userIds
    .filter(({ live, binding, facts }) => live && binding?.isPrimaryUserId && facts.text !== except)
    .map((user) => reissue(userPart(user), markPrimary(false)));
}

export function setPrimaryUserId(
  context: Context,
  { fingerprint, userId }: { fingerprint: string; userId: string },
): Promise<Undoable> {
  return editKey(context, fingerprint, `make ${userId} the primary user ID`, (state) => [
    ...unmarkPrimary(state, userId),
    reissue(userPart(liveUserOf(state, userId)), markPrimary(true)),
  ]);
}
