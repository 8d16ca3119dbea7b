/** The Verifying Keyserver API of keys.openpgp.org. */
import * as z from 'zod';
import type { AddressState, Published } from '../../../shared/api/network';
import { KeygroveError } from '../../../shared/errors';
import { NetworkError } from './failures';
import { download, isSuccess, refusal, request } from './http';
import type { Keyserver } from './keyserver';
import type { Query } from './query';
import type { Network } from './transport';

const answerSchema = z.object({
  key_fpr: z.string(),
  token: z.string(),
  status: z.record(z.string(), z.enum(['unpublished', 'pending', 'published', 'revoked'])),
});

export async function vksGet(
  network: Network,
  { base }: Keyserver,
  { kind, text }: Query,
): Promise<Buffer | null> {
  if (kind !== 'address' && (kind !== 'id' || text.length < 16)) {
    throw new KeygroveError(
      'invalid-argument',
      `${base.host} cannot be searched by name or short key ID.`,
      'Give a whole address, a fingerprint or a 16-digit key ID.',
    );
  }
  const by = kind === 'address' ? 'email' : text.length === 16 ? 'keyid' : 'fingerprint';
  return download(network, new URL(`vks/v1/by-${by}/${encodeURIComponent(text)}`, base));
}

async function post(
  network: Network,
  { base }: Keyserver,
  path: string,
  message: object,
): Promise<{ fingerprint: string; token: string; addresses: AddressState[] }> {
  const url = new URL(`vks/v1/${path}`, base);
  const reply = await request(network, url, { type: 'application/json', content: JSON.stringify(message) });
  if (!isSuccess(reply)) throw refusal(url, reply);
  try {
    const { key_fpr: fingerprint, token, status } = answerSchema.parse(JSON.parse(reply.body.toString()));
    const addresses = Object.entries(status).map(([address, state]) => ({ address, state }));
    return { fingerprint: fingerprint.toUpperCase(), token, addresses };
  } catch {
    throw new NetworkError('reply', `${base.host} does not answer as a verifying keyserver does.`);
  }
}

export async function vksUpload(network: Network, server: Keyserver, armored: string): Promise<Published> {
  const { fingerprint, ...verification } = await post(network, server, 'upload', { keytext: armored });
  return { fingerprint, verification };
}

/** Has the server mail a link to each address. `token` comes from the upload. */
export async function vksRequestVerification(
  network: Network,
  server: Keyserver,
  token: string,
  addresses: readonly string[],
): Promise<AddressState[]> {
  return (await post(network, server, 'request-verify', { token, addresses })).addresses;
}
