/** Public keys one to a line: .pub, authorized_keys and known_hosts files (sshd(8)). */
import type { PublicKey } from '../pgp/public-key';
import { damaged } from './material';
import { readSshPublicKey, requireSshBlob } from './ssh-wire';
import { cleanComment, type FileKey, publicFileKey } from './types';

const KEY_TYPE = /^(?:ssh|ecdsa|sk)-[\w@.-]+$/;
/** A field ends at white space, unless that is within quotes, as in `command="ssh-keygen -l"`. */
const FIELD = /(?:"(?:\\.|[^"\\])*"?|\S)+/g;
const LONGEST_LINE = 16 * 1024;

function readWrapped(data: string, following: readonly string[]): { key: PublicKey; rest?: string } {
  try {
    return { key: readSshPublicKey(Buffer.from(data, 'base64')) };
  } catch (error) {
    // Mail programs and terminals break long lines.
    let joined = data;
    for (const line of following) {
      const [, more, rest] = /^([A-Za-z0-9+/]+={0,2}|={1,2})(?:\s(.*))?$/.exec(line) ?? [];
      if (!more) break;
      joined += more;
      try {
        return { key: readSshPublicKey(Buffer.from(joined, 'base64')), rest: rest ?? '' };
      } catch {
        // It may go on in the next line.
      }
    }
    throw error;
  }
}

/** null for a line that holds no key. `following` gives the lines after it. */
export function readPublicLine(line: string, following: () => readonly string[]): FileKey | null {
  if (line.startsWith('#') || line.length > LONGEST_LINE || !/(?:ssh|ecdsa)-/.test(line)) return null;
  const text = /^(["'`])((?:ssh|ecdsa|sk)-.*)\1[,;]?$/.exec(line)?.[2] ?? line;
  const fields = [...text.matchAll(FIELD)];
  const at = fields.findIndex(
    ([field], index) => KEY_TYPE.test(field) && fields[index + 1]?.[0].startsWith('AAAA'),
  );
  const [type, data] = [fields[at]?.[0], fields[at + 1]];
  if (type === undefined || !data) {
    if (/^(?:ssh-(?:rsa|ed25519)|ecdsa-sha2-nistp\d+)(?:\s|$)/.test(text))
      throw damaged('its key data is missing');
    return null;
  }
  if (fields[0]?.[0] === '@revoked') return null;
  if (!/^[A-Za-z0-9+/]+={0,2}$/.test(data[0])) throw damaged('its key data is not base64');
  const { key, rest = text.slice(data.index + data[0].length) } = readWrapped(data[0], following());
  if (sshTypeOf(key) !== type) throw damaged(`it says ${type} and holds ${sshTypeOf(key)}`);
  return publicFileKey(key, cleanComment(rest));
}

function sshTypeOf(key: PublicKey): string {
  const blob = requireSshBlob(key);
  return blob.toString('latin1', 4, 4 + blob.readUInt32BE(0));
}

/** Without the line end. */
export function sshPublicLine(key: PublicKey, comment: string | null): string {
  return [sshTypeOf(key), requireSshBlob(key).toString('base64'), cleanComment(comment ?? '')]
    .join(' ')
    .trim();
}
