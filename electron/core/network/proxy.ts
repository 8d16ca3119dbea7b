import { once } from 'node:events';
import type { Agent } from 'node:http';
import { KeygroveError } from '../../../shared/errors';

const MASK = '***';
const SCHEMES = /^(https?|socks|socks4a?|socks5h?):$/;
const CHROMIUM_SCHEMES: Record<string, string> = {
  PROXY: 'http',
  HTTPS: 'https',
  SOCKS: 'socks4',
  SOCKS4: 'socks4',
  SOCKS5: 'socks5',
};

export function parseUrl(text: string, base?: URL): URL | null {
  try {
    return new URL(text, base);
  } catch {
    return null;
  }
}

/** Without a scheme, a proxy speaks HTTP. */
export function parseProxy(text: string): URL {
  const url = parseUrl(text.includes('://') ? text.trim() : `http://${text.trim()}`);
  if (url?.hostname && SCHEMES.test(url.protocol)) return url;
  throw new KeygroveError(
    'invalid-argument',
    `"${maskPassword(text)}" is not a proxy.`,
    'Write system, none, http://HOST:PORT or socks5://HOST:PORT.',
  );
}

export function maskPassword(proxy: string): string {
  return proxy.replace(/^((?:\w+:\/\/)?[^:/@]*):(?!\/\/).*@/, `$1:${MASK}@`);
}

function variable(name: string): string | undefined {
  return process.env[name] || process.env[name.toUpperCase()] || undefined;
}

function isExempt({ hostname, port, protocol }: URL): boolean {
  const names = [hostname, hostname.replace(/^\[|\]$/g, '')];
  names.push(`${hostname}:${port || (protocol === 'https:' ? 443 : 80)}`);
  return (variable('no_proxy') ?? '')
    .toLowerCase()
    .split(/[\s,]+/)
    .filter(Boolean)
    .some((entry) => {
      const suffix = entry.replace(/^\*?\./, '');
      return entry === '*' || names.some((name) => name === suffix || name.endsWith(`.${suffix}`));
    });
}

/** Answers as a PAC script does: "DIRECT", or "PROXY host:port; …". */
export type SystemProxy = (url: string) => Promise<string>;

/** "system" means the usual environment variables, and then the desktop's own setting. */
export async function proxyFor(url: URL, setting: string, systemProxy?: SystemProxy): Promise<URL | null> {
  if (setting === 'none') return null;
  if (setting !== 'system') return parseProxy(setting);
  const named = variable(`${url.protocol.slice(0, -1)}_proxy`) ?? variable('all_proxy');
  if (named) return isExempt(url) ? null : parseProxy(named);
  const [, kind = '', address] = /^\s*(\w+)\s+([^\s;]+)/.exec((await systemProxy?.(url.href)) ?? '') ?? [];
  const scheme = CHROMIUM_SCHEMES[kind];
  return scheme ? parseProxy(`${scheme}://${address}`) : null;
}

type Tunnel = Agent & { connect(...args: never[]): Promise<NodeJS.EventEmitter> };

/** From Node 22 on, a request that is written into a tunnel before the TLS handshake has ended is lost at times. */
function waitingForHandshake(agent: Tunnel): Agent {
  const connect = agent.connect.bind(agent);
  agent.connect = async (...args): Promise<NodeJS.EventEmitter> => {
    const socket = await connect(...args);
    if ('encrypted' in socket) await once(socket, 'secureConnect');
    return socket;
  };
  return agent;
}

/** Aborting `signal` drops a connection to the proxy that is still being made. */
export async function proxyAgent(
  proxy: URL,
  target: URL,
  { signal, ca, timeout }: { signal: AbortSignal; ca: string[] | undefined; timeout: number },
): Promise<Agent> {
  if (proxy.protocol.startsWith('socks')) {
    const { SocksProxyAgent } = await import('socks-proxy-agent');
    // These two variants leave names to the proxy. A look-up made here would tell the local network, even under Tor.
    const scheme = proxy.protocol.startsWith('socks4') ? 'socks4a' : 'socks5h';
    const socketOptions = { signal, noDelay: true };
    return waitingForHandshake(
      new SocksProxyAgent(proxy.href.replace(/^\w+/, scheme), { timeout, socketOptions }),
    );
  }
  const options = { signal, ca };
  if (target.protocol === 'https:')
    return waitingForHandshake(new (await import('https-proxy-agent')).HttpsProxyAgent(proxy, options));
  return new (await import('http-proxy-agent')).HttpProxyAgent(proxy, options);
}
