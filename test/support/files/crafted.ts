// Signed and encrypted messages put together piece by piece.
import { randomBytes } from 'node:crypto';
import { cipherOf } from '../../../electron/core/crypto/ciphers';
import { chooseKey, publicKeyOf } from '../../../electron/core/files/usable-keys';
import { survey } from '../../../electron/core/keyring/survey';
import { onePassPacket } from '../../../electron/core/message/data-signatures';
import { encryptProtected } from '../../../electron/core/message/encrypted-data';
import { sealForKey } from '../../../electron/core/message/session-keys';
import { makePacket, readPacket, Tag } from '../../../electron/core/pgp/packets';
import { beginSignature, type SignatureRequest } from '../../../electron/core/pgp/sign';
import type { Context } from '../../../electron/core/secrets/context';
import { chain, collect } from '../../../electron/core/streams/chunks';
import { outcomeOf } from '../../../shared/messages';
import type { UsableKey } from '../usable-key';
import { decryptBytes } from './core';
import { packet } from './packets';

export const AES = cipherOf(9);

/** A one-pass packet and the signature that closes it. */
export async function signaturePair(
  signer: UsableKey,
  data: string,
  request: Partial<SignatureRequest> = {},
) {
  const pending = beginSignature(signer, { type: 0, created: signer.key.created, ...request });
  pending.update(Buffer.from(data));
  return [onePassPacket(signer.key, pending, true).raw, (await pending.finish()).raw];
}

export function withVersion(version: number, raw: Buffer) {
  const { tag, body } = readPacket(raw, 0);
  return makePacket(tag, Buffer.concat([Buffer.of(version), body.subarray(1)])).raw;
}

/** A session key packet for a master of `context`, and what encrypts under its session key. */
export async function envelopeFor(context: Context, master: string, hidden = false) {
  const key = publicKeyOf(context, chooseKey(context, survey(context).states.get(master), 'encrypt'));
  const session = randomBytes(32);
  const recipient = (await sealForKey({ key: session, cipherId: AES.id }, key, hidden)).raw;
  const encrypt = async (...inner: Buffer[]) =>
    packet(Tag.protectedData, await collect(encryptProtected(AES, session, chain(...inner))));
  return { recipient, session, encrypt };
}

/** Opens `parts` as one input, whatever its signatures. */
export async function opened(context: Context, ...parts: (Buffer | string)[]) {
  const input = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const { content, report } = await decryptBytes(context, input, { ignoreBadSignature: true });
  const statuses = report.signatures.map(({ status }) => status);
  return { ...report, text: content.toString(), statuses, outcome: outcomeOf(report, 'decrypt') };
}
