import { X509Certificate } from 'node:crypto';
import type { NetworkSettings } from '../../../shared/api/network';
import { KeygroveError } from '../../../shared/errors';
import { decodeText } from '../base/decode-text';
import { readUserFile } from '../intake/read-file';
import { changeKeyring } from '../keyring/change';
import type { Context } from '../secrets/context';
import { networkDocument, type StoredNetworkSettings } from './documents';
import { parseKeyserver } from './keyserver';
import { maskPassword, parseProxy } from './proxy';
import type { Online } from './sources';

export type NetworkChanges = Partial<Omit<NetworkSettings, 'authorities'> & { authorities: string[] }>;

const MAX_AUTHORITIES_BYTES = 4 * 2 ** 20;

function checkRange(value: number | undefined, least: number, most: number, what: string): void {
  if (value === undefined || (Number.isInteger(value) && value >= least && value <= most)) return;
  throw new KeygroveError('invalid-argument', `${what} must be a whole number from ${least} to ${most}.`);
}

function withChanges(settings: StoredNetworkSettings, changes: NetworkChanges): StoredNetworkSettings {
  checkRange(changes.timeoutSeconds, 1, 600, 'The time-out in seconds');
  checkRange(changes.refreshDays, 0, 365, 'The number of days between refreshes');
  const given = Object.entries(changes).filter(([, value]) => value !== undefined);
  const changed: StoredNetworkSettings = { ...settings, ...Object.fromEntries(given) };
  if (changes.keyserver !== undefined) changed.keyserver = parseKeyserver(changes.keyserver).name;
  const proxy = changes.proxy?.trim();
  if (proxy === undefined || proxy === maskPassword(settings.proxy))
    return { ...changed, proxy: settings.proxy };
  if (proxy === 'system' || proxy === 'none') return { ...changed, proxy };
  if (proxy.includes(':***@'))
    throw new KeygroveError('invalid-argument', "Type the proxy's password again.");
  return { ...changed, proxy: parseProxy(proxy).href.replace(/\/$/, '') };
}

/** The context with the stored settings, and any that hold for this run only. */
export function goOnline(context: Context, overrides: NetworkChanges = {}): Online {
  return { ...context, settings: withChanges(context.keyring.read(networkDocument), overrides) };
}

export function networkSettings({ keyring }: Pick<Context, 'keyring'>): NetworkSettings {
  const { keyserver, wkd, proxy, timeoutSeconds, refreshDays, authorities } = keyring.read(networkDocument);
  return {
    keyserver,
    wkd,
    proxy: maskPassword(proxy),
    timeoutSeconds,
    refreshDays,
    authorities: authorities.map((pem) => (new X509Certificate(pem).subject ?? '').replaceAll('\n', ', ')),
  };
}

export async function changeNetworkSettings(context: Context, changes: NetworkChanges): Promise<void> {
  await changeKeyring(context, (transaction) => {
    transaction.edit(networkDocument, (draft) => void Object.assign(draft, withChanges(draft, changes)));
  });
}

/** The certificates in a PEM or DER file, each as PEM. */
export async function readAuthorities(path: string): Promise<string[]> {
  const bytes = await readUserFile(path, MAX_AUTHORITIES_BYTES);
  const blocks = [...decodeText(bytes).matchAll(/-----BEGIN CERTIFICATE-----([^-]+)-----END/g)];
  const encoded = blocks.length > 0 ? blocks.map(([, body = '']) => Buffer.from(body, 'base64')) : [bytes];
  try {
    return encoded.map((der) => new X509Certificate(der).toString());
  } catch {
    throw new KeygroveError('malformed', `${path} holds no X.509 certificate, or a damaged one.`);
  }
}
