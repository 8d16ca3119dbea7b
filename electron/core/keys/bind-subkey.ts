import { KeygroveError } from '../../../shared/errors';
import { isTag, TAG_RULE } from '../../../shared/key-formats';
import { keyIdOf } from '../../../shared/text';
import type { Usage } from '../../../shared/tree';
import { KeyFlag } from '../crypto/algorithms';
import type { Component } from '../pgp/certificate';
import { makePacket, Tag } from '../pgp/packets';
import type { PublicKey } from '../pgp/public-key';
import { signSubject } from '../pgp/sign';
import { SignatureType, type Subject } from '../pgp/signature';
import {
  notationSubpacket,
  octetSubpacket,
  secondsSubpacket,
  Sub,
  type Subpacket,
  USAGE_TAG_NOTATION,
} from '../pgp/subpackets';
import type { PrivateKey } from '../secrets/private-key';

export interface BindingRequest {
  usage: Usage[];
  expires: number | null;
  created: number;
  tag?: string | null;
  /** The subkey itself, to cross-certify with. */
  backSigner?: PrivateKey;
}

/** The subpacket that ends a key at `expires`; none for a key that never expires. */
export function keyLifetime(
  key: Pick<PublicKey, 'created' | 'fingerprint'>,
  expires: number | null,
): Subpacket[] {
  if (expires === null) return [];
  if (expires <= key.created)
    throw new KeygroveError(
      'invalid-argument',
      `Key ${keyIdOf(key.fingerprint)} cannot expire before it was made.`,
    );
  return [secondsSubpacket(Sub.keyLifetime, expires - key.created)];
}

export function flagsOf(usage: readonly Usage[]): number {
  return usage.reduce((flags, one) => flags | KeyFlag[one], 0);
}

/** The subkey's own word that it belongs to the master, as a subpacket for its binding. */
export async function backSignature(
  signer: PrivateKey,
  subject: Subject,
  created: number,
): Promise<Subpacket> {
  const { body } = await signSubject(signer, subject, { type: SignatureType.backSignature, created });
  return { type: Sub.embeddedSignature, body };
}

/** A subkey with a new binding, ready for `extendCertificate`. */
export async function bindSubkey(
  master: PrivateKey,
  subkey: PublicKey,
  request: BindingRequest,
): Promise<Component> {
  const { usage, expires, created, tag, backSigner } = request;
  const subject = { primary: master.key, subkey };
  const subpackets = [
    octetSubpacket(Sub.keyFlags, flagsOf(usage)),
    ...keyLifetime(subkey, expires),
    ...(tag ? [notationSubpacket(USAGE_TAG_NOTATION, tag)] : []),
  ];
  if (backSigner) subpackets.push(await backSignature(backSigner, subject, created));
  const binding = await signSubject(master, subject, {
    type: SignatureType.subkeyBinding,
    created,
    subpackets,
  });
  return { packet: makePacket(Tag.publicSubkey, subkey.body), signatures: [binding] };
}

export function checkTag(tag: string): string {
  if (isTag(tag)) return tag;
  throw new KeygroveError('invalid-argument', `"${tag}" is not a usage tag.`, TAG_RULE);
}
