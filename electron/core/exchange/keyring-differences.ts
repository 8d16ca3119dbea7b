/** What merging cannot mend in a keyring file, since it only adds. Each difference is a sentence about the file. */
import { keyIdOf } from '../../../shared/text';
import type { Context } from '../context';
import { describeKey, type SingleKey } from '../loose/locate';
import { mergeCertificates, packetsOf, userIdText } from '../pgp/certificate';
import { type Packet, Tag } from '../pgp/packets';
import type { ParsedKey, ParsedKeyring } from '../pgp/parse-keyring';
import { isSecretPacket, materialIdOf, parsePublicKey } from '../pgp/public-key';
import { compareCopies, mergeSecretCopies } from '../pgp/secret-copies';
import { holdsSecret, protectionOf } from '../pgp/secret-key';
import { copyFor, type MergeOptions } from './keyring-file';
import { describeRival } from './mismatch';
import { requireSecret } from './render-key';
import { isClear } from './secret-warnings';

/** The file's key may be one that the keyring does not know. */
function ownerOf({ certificate: { users, fingerprint } }: ParsedKey): string {
  const user = users.find(({ packet }) => packet.tag === Tag.userId);
  return `${user ? userIdText(user.packet).replaceAll('\n', ' ') : 'a key'} (${keyIdOf(fingerprint)})`;
}

function rivalry(owner: string, inFile: Packet, wanted: Packet): string {
  return describeRival(owner, { inFile: isClear(inFile), wanted: isClear(wanted) });
}

function differencesOfKey(context: Context, held: ParsedKey, options: MergeOptions): string[] {
  const ours = copyFor(context, held, options);
  if (!ours) return [];
  const owner = ownerOf(held);
  const differences = [...mergeSecretCopies(held.secrets, ours.secrets).rivals].map(([key, packet]) =>
    rivalry(owner, held.secrets.get(key) ?? packet, packet),
  );
  const master = held.secrets.get(held.certificate.fingerprint);
  if (options.subkeysOnly && master && holdsSecret(protectionOf(master)))
    differences.push(`It holds the master's secret of ${owner}, and only subkeys were asked for.`);
  const isCompact = options.minimal || options.clean;
  const union = isCompact ? mergeCertificates(ours.certificate, held.certificate) : ours.certificate;
  if (packetsOf(union).length > packetsOf(ours.certificate).length)
    differences.push(`It holds more of ${owner} than a ${options.minimal ? 'minimal' : 'clean'} export has.`);
  return differences;
}

export function keyringDifferences(context: Context, file: ParsedKeyring, options: MergeOptions): string[] {
  return [...new Set(file.keys.flatMap((key) => differencesOfKey(context, key, options)))];
}

/** For whoever expects the file to be fit to hand out. */
export function secretsInKeyring({ keys, looseSubkeys }: ParsedKeyring): string[] {
  const owners = [
    ...keys.filter(({ secrets }) => secrets.size > 0).map(ownerOf),
    ...looseSubkeys
      .filter(({ packet }) => isSecretPacket(packet))
      .map(({ packet }) => describeKey(parsePublicKey(packet))),
  ];
  return [...new Set(owners)].map((owner) => `It holds the secret key of ${owner}.`);
}

/** For a secret export of a loose key onto a file that has its packets. */
export function looseDifferences(file: ParsedKeyring, single: SingleKey): string[] {
  const owner = describeKey(single.key);
  const ours = requireSecret(single).packet;
  const copies = file.looseSubkeys
    .map(({ packet }) => packet)
    .filter((packet) => isSecretPacket(packet) && materialIdOf(parsePublicKey(packet)) === single.materialId);
  if (copies.every((copy) => compareCopies(copy, ours) === 'more'))
    return [`It holds only the public half of ${owner}.`];
  return copies
    .filter((copy) => compareCopies(copy, ours) === 'rival')
    .map((copy) => rivalry(owner, copy, ours));
}
