/** What is said whenever a secret leaves with weak protection, or none. */
import type { Packet } from '../pgp/packets';
import { protectionOf } from '../pgp/secret-key';
import type { Context } from '../secrets/context';

type Listener = Pick<Context, 'notify'>;

export function isClear(packet: Packet): boolean {
  return protectionOf(packet) === 'none';
}

/** `owner` names a master or a single key. */
export function warnUnprotected({ notify }: Listener, owner: string): void {
  const message = `The secret of ${owner} is written without a passphrase: whoever gets that copy can use it.`;
  notify({ level: 'warning', message });
}

export function warnLegacyProtection({ notify }: Listener, owner: string): void {
  notify({
    level: 'warning',
    message: `The secret of ${owner} is under legacy PEM protection, one round of MD5: whoever gets that copy can guess the key's passphrase very fast. The formats pkcs8 and openssh are safer.`,
  });
}
