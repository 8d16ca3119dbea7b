/** Web Key Directory: an address's key, from the web server of its own domain. */
import { createHash } from 'node:crypto';
import { KeygroveError } from '../../../shared/errors';
import { hasTrouble } from './failures';
import { bodyOf, request } from './http';
import { splitAddress } from './query';
import type { Network } from './transport';

const Z_BASE_32 = 'ybndrfg8ejkmcpqxot1uwisza345h769';
/** Besides 404, what web servers say of a path that they do not serve. */
const ABSENT: readonly number[] = [401, 403];

/** The file name for a local part. Only ASCII letters are put in lower case. */
export function wkdHash(local: string): string {
  const lowered = local.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
  const digest = BigInt(`0x${createHash('sha1').update(lowered).digest('hex')}`);
  return digest
    .toString(32)
    .padStart(32, '0')
    .replace(/./g, (digit) => Z_BASE_32.charAt(parseInt(digit, 32)));
}

export function wkdUrls(address: string): { advanced: URL; direct: URL } {
  const parts = splitAddress(address);
  if (!parts) throw new KeygroveError('invalid-argument', `"${address}" is not a mail address.`);
  const { local, domain } = parts;
  const file = `hu/${wkdHash(local)}?l=${encodeURIComponent(local)}`;
  return {
    advanced: new URL(`https://openpgpkey.${domain}/.well-known/openpgpkey/${domain}/${file}`),
    direct: new URL(`https://${domain}/.well-known/openpgpkey/${file}`),
  };
}

/** The direct method is tried only where the advanced method's host does not exist, as the protocol asks. */
export async function wkdGet(network: Network, address: string): Promise<Buffer | null> {
  const get = async (url: URL): Promise<Buffer | null> => {
    const reply = await request(network, url);
    return ABSENT.includes(reply.status) ? null : bodyOf(url, reply);
  };
  const { advanced, direct } = wkdUrls(address);
  try {
    return await get(advanced);
  } catch (error) {
    if (!hasTrouble(error, 'no-host', 'no-tunnel')) throw error;
    return get(direct);
  }
}
