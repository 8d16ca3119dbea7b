import { type IncomingHttpHeaders, type IncomingMessage, request as httpRequest } from 'node:http';
import { request as httpsRequest, type RequestOptions } from 'node:https';
import type { LookupFunction } from 'node:net';
import * as tls from 'node:tls';
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { systemCode } from '../../../shared/errors';
import type { Activity } from '../base/activity';
import type { StoredNetworkSettings } from './documents';
import { explainFailure, NetworkError, proxyRefusal } from './failures';
import { proxyAgent, proxyFor, type SystemProxy } from './proxy';

/** How requests leave this machine. */
export interface Network extends Activity {
  settings: StoredNetworkSettings;
  systemProxy?: SystemProxy;
  /** Stands in for the system's resolver. */
  lookup?: LookupFunction;
}

export interface Upload {
  type: string;
  content: string;
}

export interface Reply {
  status: number;
  headers: IncomingHttpHeaders;
  body: Buffer;
}

/** The largest key that the keyring takes fits, armored. */
export const MAX_REPLY_BYTES = 32 * 2 ** 20;
/** A reply that keeps trickling gets this many time-outs in all. */
const TIMEOUTS_PER_REPLY = 10;

function tooLarge({ host }: URL): NetworkError {
  return new NetworkError(
    'reply',
    `The reply from ${host} is larger than ${MAX_REPLY_BYTES / 2 ** 20} MiB, the limit.`,
  );
}

function authoritiesOf({ authorities }: StoredNetworkSettings): string[] | undefined {
  // From Node 22.15 on, the operating system's authorities can be listed too.
  const { getCACertificates: list } = tls as { getCACertificates?: (store: string) => string[] };
  if (list) return [...list('default'), ...list('system'), ...authorities];
  return authorities.length > 0 ? [...tls.rootCertificates, ...authorities] : undefined;
}

async function readBody(
  response: IncomingMessage,
  url: URL,
  onData: (size: number) => void,
): Promise<Buffer> {
  if (Number(response.headers['content-length']) > MAX_REPLY_BYTES) throw tooLarge(url);
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of response as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > MAX_REPLY_BYTES) throw tooLarge(url);
    chunks.push(chunk);
    onData(size);
  }
  const body = Buffer.concat(chunks);
  if (response.headers['content-encoding'] !== 'gzip' || size === 0) return body;
  return promisify(gunzip)(body, { maxOutputLength: MAX_REPLY_BYTES }).catch((error: unknown) => {
    throw systemCode(error) === 'ERR_BUFFER_TOO_LARGE' ? tooLarge(url) : error;
  });
}

function send(
  url: URL,
  proxy: URL | null,
  options: RequestOptions,
  upload: Upload | undefined,
): Promise<IncomingMessage> {
  const headers = {
    'user-agent': 'Keygrove',
    ...(upload && { 'content-type': upload.type, 'content-length': Buffer.byteLength(upload.content) }),
  };
  const request = url.protocol === 'https:' ? httpsRequest : httpRequest;
  return new Promise((resolve, reject) => {
    request(url, { ...options, headers, method: upload ? 'POST' : 'GET' }, resolve)
      .on('error', reject)
      // Otherwise the proxy's own answer, which no certificate covers, would pass for the server's.
      .on('proxyConnect', ({ statusCode }: { statusCode: number }) => {
        if (proxy && statusCode !== 200) reject(proxyRefusal(url, proxy, statusCode));
      })
      .end(upload?.content);
  });
}

/** One request and its reply, within the time-outs and the size cap. */
export async function exchange(network: Network, url: URL, upload?: Upload): Promise<Reply> {
  const { settings } = network;
  const proxy = await proxyFor(url, settings.proxy, network.systemProxy);
  network.signal.throwIfAborted();
  const controller = new AbortController();
  const { signal } = controller;
  const stopped = new Promise<never>((_, reject) =>
    signal.addEventListener('abort', () => reject(signal.reason)),
  );
  stopped.catch(() => undefined);
  const giveUpAfter = (seconds: number, what: string): NodeJS.Timeout => {
    const message = `${url.host} ${what} within ${seconds} s.`;
    const hint = 'Try again later, or raise the time-out in the network settings.';
    return setTimeout(() => controller.abort(new NetworkError('timeout', message, hint)), seconds * 1000);
  };
  const silence = giveUpAfter(settings.timeoutSeconds, 'did not answer');
  const deadline = giveUpAfter(settings.timeoutSeconds * TIMEOUTS_PER_REPLY, 'did not finish its answer');
  const cancel = (): void => controller.abort();
  network.signal.addEventListener('abort', cancel);

  const run = async (): Promise<Reply> => {
    const ca = authoritiesOf(settings);
    const timeout = settings.timeoutSeconds * TIMEOUTS_PER_REPLY * 1000;
    const agent = proxy ? await proxyAgent(proxy, url, { signal, ca, timeout }) : false;
    const options: RequestOptions = {
      agent,
      ca,
      signal,
      lookup: network.lookup,
      rejectUnauthorized: true,
      // Through a proxy, a numeric address would otherwise be checked as "localhost".
      checkServerIdentity: (_name, peer) =>
        tls.checkServerIdentity(url.hostname.replace(/^\[|\]$/g, ''), peer),
    };
    const response = await send(url, proxy, options, upload);
    const { statusCode: status = 0, headers } = response;
    if (proxy && status === 407) throw proxyRefusal(url, proxy, status);
    const total = Number(headers['content-length']) || null;
    const body = await readBody(response, url, (done) => {
      silence.refresh();
      network.progress({ label: `Receiving from ${url.host}`, done, total, unit: 'bytes' });
    });
    return { status, headers, body };
  };
  try {
    return await Promise.race([stopped, run()]);
  } catch (error) {
    network.signal.throwIfAborted();
    throw explainFailure(signal.aborted ? signal.reason : error, url, proxy);
  } finally {
    clearTimeout(silence);
    clearTimeout(deadline);
    network.signal.removeEventListener('abort', cancel);
    controller.abort();
  }
}
