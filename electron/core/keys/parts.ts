import { KeygroveError } from '../../../shared/errors';
import { foldForSearch, keyIdOf, splitUserId } from '../../../shared/text';
import { type CertificateState, nameOf, type SubkeyState, type UserState } from '../certificates/evaluate';
import { type Certificate, type Component, primaryKeyOf } from '../pgp/certificate';
import type { Packet } from '../pgp/packets';
import { parsePublicKey } from '../pgp/public-key';
import type { Subject } from '../pgp/signature';
import type { Addition } from './edit';

/** What a signature is on: the master itself, a user ID or photo by its position, or a subkey by its fingerprint. */
export type Part = 'master' | { user: number } | { subkey: string };

export interface Located {
  component: Component;
  subject: Subject;
  /** The addition that puts a signature on this part. */
  with(signature: Packet): Addition;
}

export function locate(certificate: Certificate, part: Part): Located {
  const primary = primaryKeyOf(certificate);
  if (part === 'master')
    return { component: certificate.primary, subject: { primary }, with: (one) => ({ direct: [one] }) };
  const isUser = 'user' in part;
  const component = isUser
    ? certificate.users[part.user]
    : certificate.subkeys.find(({ packet }) => parsePublicKey(packet).fingerprint === part.subkey);
  if (!component)
    throw new KeygroveError(
      'not-found',
      `Key ${primary.keyId} has no such ${isUser ? 'user ID' : 'subkey'}.`,
    );
  const { packet } = component;
  return {
    component,
    subject: isUser ? { primary, user: packet } : { primary, subkey: parsePublicKey(packet) },
    with: (one) => ({ [isUser ? 'users' : 'subkeys']: [{ packet, signatures: [one] }] }),
  };
}

export function userPart({ facts }: UserState): Part {
  return { user: facts.position };
}

export function subkeyOf(state: CertificateState, fingerprint: string): SubkeyState {
  const subkey = state.subkeys.find(({ facts }) => facts.fingerprint === fingerprint);
  if (subkey) return subkey;
  throw new KeygroveError('not-found', `${keyIdOf(fingerprint)} is not a subkey of ${nameOf(state)}.`);
}

export function unrevokedSubkeyOf(state: CertificateState, fingerprint: string): SubkeyState {
  const subkey = subkeyOf(state, fingerprint);
  if (!subkey.revocation) return subkey;
  throw new KeygroveError('unusable-key', `Subkey ${keyIdOf(fingerprint)} is revoked.`);
}

/** A user ID by its exact text, or a photo by its number, counted from 1. */
export type UserName = string | number;

export function userOf(state: CertificateState, name: UserName): UserState {
  const user =
    typeof name === 'number'
      ? state.photos[name - 1]
      : state.userIds.find(({ facts }) => facts.text === name);
  if (user) return user;
  throw new KeygroveError('not-found', `The key of ${nameOf(state)} has no ${describeUser(name)}.`);
}

export function liveUserOf(state: CertificateState, name: UserName): UserState {
  const user = userOf(state, name);
  if (user.live) return user;
  throw new KeygroveError(
    'unusable-key',
    `The ${describeUser(name)} ${user.revoked ? 'is revoked' : 'has expired'}.`,
  );
}

export function describeUser(name: UserName): string {
  return typeof name === 'number' ? `photo ${name}` : `user ID "${name}"`;
}

/** The user IDs that typed words name: a whole one, else an address, else a part. "=" forces a whole one. */
export function matchUserIds(state: CertificateState, words: string): string[] {
  const texts = state.userIds.map(({ facts }) => facts.text);
  const address = words.replace(/^<(.*)>$/, '$1').toLowerCase();
  const part = foldForSearch(words.replace(/^\*/, ''));
  const tests = [
    (text: string): boolean => text === words.replace(/^=/, ''),
    (text: string): boolean => splitUserId(text).address?.toLowerCase() === address,
    // A whole address never means a longer one that contains it.
    (text: string): boolean => !/^[^\s@*]+@\S+\.\S+$/.test(address) && foldForSearch(text).includes(part),
  ].slice(0, words.startsWith('=') || words === '' ? 1 : undefined);
  const found = tests.map((test) => texts.filter(test)).find((matches) => matches.length > 0);
  if (found) return found;
  throw new KeygroveError('not-found', `No user ID of ${nameOf(state)} matches "${words}".`);
}
