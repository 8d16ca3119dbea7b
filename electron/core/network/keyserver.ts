import { KeygroveError } from '../../../shared/errors';
import { parseUrl } from './proxy';

export interface Keyserver {
  /** With its scheme, as it is stored and shown. */
  name: string;
  /** The web address that the protocol's paths hang from; it ends in "/". */
  base: URL;
  /** `vks` is the API of keys.openpgp.org. */
  protocol: 'hkp' | 'vks';
}

const HKP_PORT = '11371';
const WEB_SCHEMES: Record<string, string> = {
  hkp: 'http',
  http: 'http',
  hkps: 'https',
  https: 'https',
  vks: 'https',
};

/** A name without a scheme means HKPS. */
export function parseKeyserver(text: string): Keyserver {
  const [, given = 'hkps', rest = ''] = /^(?:([a-z][a-z0-9+-]*):\/\/)?(.*?)\/*$/is.exec(text.trim()) ?? [];
  const scheme = given.toLowerCase();
  if (scheme.startsWith('ldap'))
    throw new KeygroveError('unsupported', `${text} is an LDAP keyserver, which Keygrove cannot use.`);
  const base =
    scheme in WEB_SCHEMES && !/[\s?#@]/.test(rest) && parseUrl(`${WEB_SCHEMES[scheme]}://${rest}/`);
  if (!base || !/^[\w[]/.test(rest)) {
    throw new KeygroveError(
      'invalid-argument',
      `"${text}" is not a keyserver.`,
      'Write hkps://HOST, hkp://HOST or vks://HOST, with :PORT where needed.',
    );
  }
  if (scheme === 'hkp' && !/^[^/]*:\d+(\/|$)/.test(rest)) base.port = HKP_PORT;
  const verifies = scheme === 'vks' || base.href === 'https://keys.openpgp.org/';
  return { name: `${scheme}://${rest}`, base, protocol: verifies ? 'vks' : 'hkp' };
}
