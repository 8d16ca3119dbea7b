import type { Origin } from '../../../shared/api/network';
import { hasCode, KeygroveError, toFailure } from '../../../shared/errors';
import type { Context } from '../secrets/context';
import { hasTrouble, NetworkError } from './failures';
import { hkpGet, hkpIndex } from './hkp';
import { download } from './http';
import { type Keyserver, parseKeyserver } from './keyserver';
import { matchesId, type Query, splitAddress } from './query';
import { sift, type Sifted } from './sift';
import type { Network } from './transport';
import { vksGet } from './vks';
import { wkdGet } from './wkd';

export type Online = Context & Network;

/** A place that can be asked for keys. */
export interface Source {
  origin: Origin;
  /** Completes "No key was found at …". */
  label: string;
  /** Finding nothing is not an error. */
  ask(online: Online, query: Query): Promise<Sifted>;
}

/** Each match of a search is fetched whole. */
const MAX_MATCHES = 20;

function nothing(): Sifted {
  return { certificates: [], skipped: [], notes: [] };
}

async function siftOrFail(online: Online, reply: Buffer | null, query: Query, from: string): Promise<Sifted> {
  const sifted = reply ? await sift(online, reply, query) : nothing();
  if (sifted) return sifted;
  // Some keyservers say so with status 200.
  if (
    /key not found|no (matching )?(keys?|results?)( found)?/i.test(reply?.toString('latin1', 0, 4096) ?? '')
  )
    return nothing();
  throw new NetworkError(
    'reply',
    `What ${from} sent is not an OpenPGP key.`,
    'Check the address. On a public network, you may have to sign in first.',
  );
}

async function searchHkp(online: Online, server: Keyserver, query: Query): Promise<Sifted> {
  const get = async (wanted: Query): Promise<Sifted> =>
    siftOrFail(online, await hkpGet(online, server, wanted), query, server.base.host);
  const ids = query.kind === 'id' ? null : await hkpIndex(online, server, query);
  if (!ids) return get(query);
  const all = nothing();
  for (const id of ids.slice(0, MAX_MATCHES)) {
    try {
      const { certificates, skipped } = await get({ kind: 'id', text: id });
      all.certificates.push(...certificates.filter(({ fingerprint }) => matchesId(fingerprint, id)));
      all.skipped.push(...skipped);
    } catch (error) {
      if (hasCode(error, 'cancelled') || !hasTrouble(error, 'reply')) throw error;
      all.skipped.push(`Key ${id}: ${toFailure(error).message}`);
    }
  }
  if (ids.length > MAX_MATCHES)
    all.notes.push(`${ids.length} keys match, and only ${MAX_MATCHES} were fetched. Narrow the search.`);
  return all;
}

export function keyserverSource(name: string): Source {
  const server = parseKeyserver(name);
  const { host } = server.base;
  return {
    origin: { kind: 'keyserver', source: server.name },
    label: host,
    ask: async (online, query) =>
      server.protocol === 'hkp'
        ? searchHkp(online, server, query)
        : siftOrFail(online, await vksGet(online, server, query), query, host),
  };
}

/** A domain vouches for its own addresses only, so whatever the query, other user IDs are dropped. */
export function wkdSource(address: string): Source {
  return {
    origin: { kind: 'wkd', source: address },
    label: `the Web Key Directory of ${splitAddress(address)?.domain}`,
    ask: async (online) => {
      const reply = await wkdGet(online, address);
      // Many sites answer every path with their front page.
      return (reply && (await sift(online, reply, { kind: 'address', text: address }))) ?? nothing();
    },
  };
}

/** It answers with all that the URL holds, and fetches that once however often it is asked. */
export function urlSource(address: string): Source {
  let sifted: Sifted | undefined;
  const url = new URL(address);
  if (url.username || url.password)
    throw new KeygroveError('invalid-argument', 'A key URL cannot hold a user name or password.');
  return {
    origin: { kind: 'url', source: url.href },
    label: url.href,
    ask: async (online) =>
      (sifted ??= await siftOrFail(
        online,
        await download(online, url),
        { kind: 'url', text: url.href },
        url.href,
      )),
  };
}
