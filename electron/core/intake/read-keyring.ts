import { KeygroveError } from '../../../shared/errors';
import { type Packet, splitPackets, Tag, tagOf } from '../pgp/packets';
import { combineKeyrings, type ParsedKeyring, parseKeyring } from '../pgp/parse-keyring';
import { isSecretPacket } from '../pgp/public-key';
import { holdsSecret, protectionOf } from '../pgp/secret-key';
import { type ArmorBlock, findArmorBlocks } from './armor/blocks';
import { CLEARTEXT_LABEL } from './armor/scanner';
import { sniffPackets } from './sniff';

const KEYRING_STARTS: readonly number[] = [
  Tag.publicKey,
  Tag.secretKey,
  Tag.publicSubkey,
  Tag.secretSubkey,
  Tag.signature,
  Tag.marker,
];

/** The signature of a signed mail that carries a key is none of its business. */
function holdsKeys({ label, data }: ArmorBlock): boolean {
  return label.endsWith('KEY BLOCK') || (label !== CLEARTEXT_LABEL && sniffPackets(data) === 'keyring');
}

/** Signatures protect the keys, so what a damaged block still holds is taken. */
function parseBlock({ data, damage, position }: ArmorBlock): ParsedKeyring {
  const keyring = parseKeyring(data);
  const problems = damage ? [`Armor block ${position + 1} is damaged: ${damage}.`] : [];
  return { ...keyring, problems: [...problems, ...keyring.problems] };
}

/** As `cat key.asc revocation.gpg` leaves it. */
function binaryAfterArmor(bytes: Buffer): ParsedKeyring[] {
  const found: ParsedKeyring[] = [];
  for (let end = bytes.indexOf('-----END PGP '); end >= 0; end = bytes.indexOf('-----END PGP ', end + 1)) {
    const start =
      end +
      (/^-----END PGP [A-Z ]+-----[ \t\r\n]*/.exec(bytes.toString('latin1', end, end + 80))?.[0].length ?? 0);
    if (!KEYRING_STARTS.includes(tagOf(bytes[start] ?? 0) ?? 0)) continue;
    const next = bytes.indexOf('-----BEGIN PGP ', start);
    const packets = bytes.subarray(start, next < 0 ? undefined : next);
    if (sniffPackets(packets) === 'keyring') found.push(parseKeyring(packets));
    end = start + packets.length;
  }
  return found;
}

function isEmpty({ keys, looseSubkeys, looseSignatures }: ParsedKeyring): boolean {
  return keys.length + looseSubkeys.length + looseSignatures.length === 0;
}

function whyNoKeys(bytes: Buffer, blocks: ArmorBlock[]): KeygroveError {
  if (bytes.length === 0) return new KeygroveError('malformed', 'It is empty.');
  if (bytes.toString('latin1', 8, 12) === 'KBXf') {
    return new KeygroveError('unsupported', 'It is a GnuPG keybox.', 'Import from GnuPG reads its folder.');
  }
  if (bytes.includes('\n:-----BEGIN PGP')) {
    return new KeygroveError(
      'needs-confirmation',
      'It is a revocation certificate, guarded against an accidental import.',
      'To revoke the key for good, remove the colon before its BEGIN line and import it again.',
    );
  }
  const [block] = blocks;
  const packets = block?.data ?? bytes;
  // Only its passphrase could tell a backup from any other such message.
  if (sniffPackets(packets) === 'encrypted' && tagOf(packets[0] ?? 0) === Tag.passphraseSessionKey) {
    return new KeygroveError(
      'malformed',
      'It is encrypted with a passphrase, so no keys can be read from it.',
      'If it is a Keygrove backup, "keygrove restore FILE" brings it back. Otherwise decrypt it first.',
    );
  }
  if (block)
    return new KeygroveError('malformed', `It holds a PGP ${block.label.toLowerCase()}, but no keys.`);
  return new KeygroveError('malformed', 'It holds no OpenPGP keys.');
}

/** Binary or armored, in any number of blocks. Throws only where the bytes hold no OpenPGP key data at all. */
export function readKeyringBytes(bytes: Buffer): ParsedKeyring {
  const binary = KEYRING_STARTS.includes(tagOf(bytes[0] ?? 0) ?? 0) ? parseKeyring(bytes) : null;
  if (binary && !isEmpty(binary)) return binary;
  const blocks = findArmorBlocks(bytes);
  const armored = combineKeyrings([...blocks.filter(holdsKeys).map(parseBlock), ...binaryAfterArmor(bytes)]);
  if (!isEmpty(armored) || armored.problems.length > 0) return armored;
  if (binary?.problems.length) return binary;
  // Damage may have hit the very first bytes of a binary keyring.
  const salvaged = blocks.length === 0 ? parseKeyring(bytes) : null;
  if (salvaged?.keys.length) return salvaged;
  throw whyNoKeys(bytes, blocks);
}

export function holdsSecrets({ keys, looseSubkeys }: ParsedKeyring): boolean {
  return (
    keys.some(({ secrets }) => secrets.size > 0) || looseSubkeys.some(({ packet }) => isSecretPacket(packet))
  );
}

/** Binary data, as opposed to armor. */
export function isBinaryKeyring(bytes: Buffer, whole: ParsedKeyring): boolean {
  if (tagOf(bytes[0] ?? 0) === null) return false;
  const binary = parseKeyring(bytes);
  return binary.problems.length === 0 && binary.keys.length === whole.keys.length;
}

/** Every real secret in a file, also a second copy that its parsed form has no place for. Throws on damage. */
export function secretPacketsIn(bytes: Buffer, whole: ParsedKeyring): Packet[] {
  if (!holdsSecrets(whole)) return [];
  const parts = isBinaryKeyring(bytes, whole)
    ? [bytes]
    : findArmorBlocks(bytes).flatMap(({ label, data }) => (label === CLEARTEXT_LABEL ? [] : data));
  return parts
    .flatMap(splitPackets)
    .filter((packet) => isSecretPacket(packet) && holdsSecret(protectionOf(packet)));
}
