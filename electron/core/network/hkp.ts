/** The HTTP Keyserver Protocol, in the request format that every server speaks: /pks/lookup and /pks/add. */
import { NetworkError } from './failures';
import { bodyOf, download, isSuccess, refusal, request } from './http';
import type { Keyserver } from './keyserver';
import type { Query } from './query';
import type { Network } from './transport';

const NOT_IMPLEMENTED = 501;

function lookUpUrl({ base }: Keyserver, operation: 'get' | 'index', { kind, text }: Query): URL {
  const search = encodeURIComponent(kind === 'id' ? `0x${text}` : text);
  // Without `fingerprint`, older servers list key IDs only.
  const modifiers = operation === 'index' ? '&fingerprint=on' : '';
  return new URL(`pks/lookup?op=${operation}&options=mr${modifiers}&search=${search}`, base);
}

export function hkpGet(network: Network, server: Keyserver, query: Query): Promise<Buffer | null> {
  return download(network, lookUpUrl(server, 'get', query));
}

/**
 * The fingerprints or key IDs in a machine-readable index: live keys first, then the newest. The rest of an
 * index is only the server's word, so previews are made from the keys themselves.
 */
export function parseIndex(text: string): string[] {
  const keys = text
    .split(/\r?\n/)
    .map((line) => line.trim().split(':'))
    .filter(([type, id = '']) => type === 'pub' && /^(0x)?([0-9a-f]{8}){1,8}$/i.test(id))
    .map(([, id = '', , , created, , flags = '']) => ({
      id: id.replace(/^0x/i, '').toUpperCase(),
      rank: (/[rde]/.test(flags) ? 0 : 2 ** 32) + (Number(created) || 0),
    }));
  return [...new Set(keys.sort((a, b) => b.rank - a.rank).map(({ id }) => id))];
}

/** null where the server keeps no index, so that only `hkpGet` is left. */
export async function hkpIndex(network: Network, server: Keyserver, query: Query): Promise<string[] | null> {
  const url = lookUpUrl(server, 'index', query);
  const reply = await request(network, url);
  if (reply.status === NOT_IMPLEMENTED) return null;
  const text = bodyOf(url, reply)?.toString() ?? '';
  if (/^\s*</.test(text))
    throw new NetworkError('reply', `${url.host} answered with a web page, not a list of keys.`);
  return parseIndex(text);
}

export async function hkpAdd(network: Network, { base }: Keyserver, armored: string): Promise<void> {
  const url = new URL('pks/add', base);
  const content = `keytext=${encodeURIComponent(armored)}`;
  const reply = await request(network, url, { type: 'application/x-www-form-urlencoded', content });
  if (!isSuccess(reply)) throw refusal(url, reply);
}
