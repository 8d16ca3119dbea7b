import { KeygroveError, systemCode, toFailure } from '../../../shared/errors';

/**
 * `no-host`: the name does not exist. `no-tunnel`: the proxy could not reach it, which may mean the same.
 * `reply`: the server is there, and this one answer is of no use.
 */
export type Trouble = 'offline' | 'no-host' | 'no-tunnel' | 'proxy' | 'timeout' | 'tls' | 'busy' | 'reply';

export class NetworkError extends KeygroveError {
  constructor(
    readonly trouble: Trouble,
    message: string,
    hint?: string,
  ) {
    super('network', message, hint);
  }
}

export function hasTrouble(error: unknown, ...troubles: Trouble[]): boolean {
  return error instanceof NetworkError && troubles.includes(error.trouble);
}

const UNREACHABLE: Record<string, string> = {
  EAI_AGAIN: 'no name server answers',
  EAI_FAIL: 'no name server answers',
  ECONNREFUSED: 'the connection was refused',
  EHOSTUNREACH: 'there is no route to it',
  EHOSTDOWN: 'it is down',
  ENETUNREACH: 'there is no network',
  ENETDOWN: 'there is no network',
  EADDRNOTAVAIL: 'there is no network',
  ETIMEDOUT: 'the connection timed out',
};

const TLS_CAUSES: [pattern: RegExp, cause: string][] = [
  [/^CERT_HAS_EXPIRED$/, 'its certificate has expired'],
  [/^CERT_NOT_YET_VALID$/, 'its certificate is not valid yet'],
  [/^ERR_TLS_CERT_ALTNAME_INVALID$/, 'its certificate is for another name'],
  [/SELF_SIGNED|^UNABLE_TO_(GET|VERIFY)|^CERT_UNTRUSTED$/, 'no trusted authority issued its certificate'],
  [/CERT|^INVALID_(CA|PURPOSE)$/, 'its certificate is not acceptable'],
  [/^ERR_(SSL|TLS)_|^EPROTO$/, 'the handshake failed'],
];

export function proxyRefusal(url: URL, proxy: URL, status: number | null): NetworkError {
  if (status === 407) {
    return new NetworkError(
      'proxy',
      `The proxy ${proxy.host} wants a user name and password, or refused the ones given.`,
      'Write the proxy as SCHEME://USER:PASSWORD@HOST:PORT.',
    );
  }
  return new NetworkError(
    'no-tunnel',
    `The proxy ${proxy.host} could not or would not reach ${url.host}${status ? ` (HTTP ${status})` : ''}.`,
  );
}

/** Puts a socket's error in the user's words. */
export function explainFailure(error: unknown, url: URL, proxy: URL | null): KeygroveError {
  if (error instanceof KeygroveError) return error;
  const { message } = toFailure(error);
  // The SOCKS client keeps only the message of the error under its own.
  const code = systemCode(error) ?? /\bE[A-Z_]{4,}\b/.exec(message)?.[0] ?? '';
  const tlsCause = TLS_CAUSES.find(([pattern]) => pattern.test(code))?.[1];
  if (tlsCause) {
    return new NetworkError(
      'tls',
      `The TLS connection to ${url.host} is not secure: ${tlsCause}.`,
      "Check this computer's clock. A private certificate authority can be added in the network settings.",
    );
  }
  const cause = code === 'ENOTFOUND' ? 'its name was not found' : UNREACHABLE[code];
  if (proxy) {
    if (/^Socks\d (Authentication failed|.*no accepted auth)|no accepted auth/i.test(message))
      return proxyRefusal(url, proxy, 407);
    if (/^Socks\d proxy rejected/i.test(message)) return proxyRefusal(url, proxy, null);
    if (cause)
      return new NetworkError(
        'proxy',
        `Cannot reach the proxy ${proxy.host}: ${cause}.`,
        'Check the proxy setting.',
      );
  }
  if (code === 'ENOTFOUND') {
    return new NetworkError(
      'no-host',
      `No server is called ${url.hostname}.`,
      'Check the spelling, and whether you are online.',
    );
  }
  if (cause) {
    return new NetworkError(
      'offline',
      `You are offline, or ${url.host} is: ${cause}.`,
      'Check your connection and the proxy setting.',
    );
  }
  if (code.startsWith('HPE_')) return new NetworkError('reply', `${url.host} does not answer in HTTP.`);
  return new NetworkError('reply', `The connection to ${url.host} broke off (${message}).`, 'Try again.');
}
