import { domainToASCII } from 'node:url';
import { KeygroveError } from '../../../shared/errors';
import { keyIdOf, splitUserId } from '../../../shared/text';
import { parseUrl } from './proxy';

/** `id` is a fingerprint or key ID in upper-case hex; `words` is part of a user ID. */
export interface Query {
  kind: 'id' | 'address' | 'words' | 'url';
  text: string;
}

/** Lower case, with an international name in its ASCII form. null where it is no domain name. */
export function asciiDomain(text: string): string | null {
  const domain = /[/\\?#:@%\s]/.test(text) ? '' : domainToASCII(text.replace(/\.$/, ''));
  return /^(?:[a-z0-9_-]+\.)+[a-z][a-z0-9-]*$/.test(domain) ? domain : null;
}

export function splitAddress(address: string): { local: string; domain: string } | null {
  const [, local, rest = ''] = /^([^\s@<>]+)@(.+)$/.exec(address) ?? [];
  const domain = asciiDomain(rest);
  return local && domain ? { local, domain } : null;
}

/** The address in a user ID, in the form in which two are compared. */
export function addressIn(userId: string): string | null {
  const parts = splitAddress(splitUserId(userId).address ?? '');
  return parts && `${parts.local.toLowerCase()}@${parts.domain}`;
}

export function matchesId(fingerprint: string, id: string): boolean {
  return id.length > 16 ? fingerprint === id : keyIdOf(fingerprint).endsWith(id);
}

export function parseQuery(input: string): Query {
  const text = input.trim().replace(/^(mailto|openpgp4fpr):/i, '');
  if (text === '') throw new KeygroveError('invalid-argument', 'There is nothing to look for.');
  if (/^[a-z][a-z0-9+.-]*:\/\//i.test(text)) {
    const url = parseUrl(text);
    if (url && /^https?:$/.test(url.protocol)) return { kind: 'url', text: url.href };
    throw new KeygroveError('invalid-argument', `"${text}" is not an http:// or https:// address.`);
  }
  const hex = text.replace(/[\s:]/g, '').replace(/^0x/i, '').toUpperCase();
  if (/^[0-9A-F]+$/.test(hex) && [8, 16, 40, 64].includes(hex.length)) return { kind: 'id', text: hex };
  const { address } = splitUserId(text);
  return address && splitAddress(address) ? { kind: 'address', text: address } : { kind: 'words', text };
}
