import { setTimeout as sleep } from 'node:timers/promises';
import { plural } from '../../../shared/text';
import { NetworkError } from './failures';
import { parseUrl } from './proxy';
import { exchange, type Network, type Reply, type Upload } from './transport';

const MAX_REDIRECTS = 5;
const MAX_WAITS = 3;
const MAX_WAIT_SECONDS = 90;
const REDIRECTS: readonly number[] = [301, 302, 303, 307, 308];

function redirectTarget(from: URL, location: string, isUpload: boolean): URL {
  const to = parseUrl(location, from);
  const refuse = (where: string): NetworkError =>
    new NetworkError('reply', `${from.host} redirects to ${where}. That was not followed.`);
  if (!to || !/^https?:$/.test(to.protocol)) throw refuse('something that is not a web address');
  if (from.protocol === 'https:' && to.protocol !== 'https:')
    throw refuse(`${to.origin}, which is not encrypted`);
  if (isUpload && to.hostname !== from.hostname)
    throw refuse(`${to.host}, which you did not choose to publish on`);
  return to;
}

/** Retry-After holds seconds or a date (RFC 9110, 10.2.3). A date is measured on the server's own clock. */
function secondsToWait({ headers }: Reply): number | null {
  const value = headers['retry-after']?.trim() ?? '';
  if (/^\d+$/.test(value)) return Number(value);
  const span = Date.parse(value) - (Date.parse(headers.date ?? '') || Date.now());
  return Number.isNaN(span) ? null : Math.max(0, Math.ceil(span / 1000));
}

function busy({ host }: URL, seconds: number | null): NetworkError {
  const when =
    seconds && seconds > MAX_WAIT_SECONDS ? `in ${plural(Math.ceil(seconds / 60), 'minute')}` : 'later';
  return new NetworkError('busy', `${host} is limiting requests. Try again ${when}.`);
}

/** A GET, or a POST of `upload`. It follows redirects and sits out rate limits; any other status is returned. */
export async function request(network: Network, start: URL, upload?: Upload): Promise<Reply> {
  let [url, pending, redirects, waits] = [start, upload, 0, 0];
  for (;;) {
    network.progress({ label: `Asking ${url.host}`, done: 0, total: null, unit: 'items' });
    const reply = await exchange(network, url, pending);
    const { status, headers } = reply;
    const asked = secondsToWait(reply);
    if (REDIRECTS.includes(status) && headers.location) {
      if (++redirects > MAX_REDIRECTS)
        throw new NetworkError('reply', `${start.host} redirects more than ${MAX_REDIRECTS} times.`);
      if (status === 303) pending = undefined;
      url = redirectTarget(url, headers.location, pending !== undefined);
    } else if (status === 429 || (status === 503 && asked !== null)) {
      const seconds = asked ?? 2 ** waits;
      if (++waits > MAX_WAITS || seconds > MAX_WAIT_SECONDS) throw busy(url, asked);
      network.progress({
        label: `Waiting ${seconds} s for ${url.host}`,
        done: 0,
        total: null,
        unit: 'items',
      });
      await sleep(seconds * 1000, undefined, { signal: network.signal });
    } else {
      return reply;
    }
  }
}

export function isSuccess({ status }: Reply): boolean {
  return status >= 200 && status < 300;
}

/** The server's own words, from plain text or a JSON `error`. A web page is of no help. */
function wordsOf({ body }: Reply): string {
  const text = body.toString('utf8', 0, 4096).trim();
  const words = /^\{\s*"error"\s*:\s*"((?:[^"\\]|\\.)*)"/.exec(text)?.[1] ?? (/^[<{]/.test(text) ? '' : text);
  return words.replace(/\s+/g, ' ').slice(0, 200);
}

export function refusal({ host }: URL, reply: Reply): NetworkError {
  const words = wordsOf(reply);
  const what = reply.status >= 500 ? 'has a problem' : 'refused the request';
  return new NetworkError('reply', `${host} ${what} (HTTP ${reply.status})${words ? `: "${words}"` : '.'}`);
}

/** null where the server says that it has no such thing. */
export function bodyOf(url: URL, reply: Reply): Buffer | null {
  if (reply.status === 404 || reply.status === 410) return null;
  if (!isSuccess(reply)) throw refusal(url, reply);
  return reply.body;
}

export async function download(network: Network, url: URL): Promise<Buffer | null> {
  return bodyOf(url, await request(network, url));
}
