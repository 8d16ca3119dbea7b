/** What merging cannot mend in a keyring file, since it only adds. Each difference is a sentence about the file. */
import { keyIdOf, plural } from '../../../shared/text';
import { describeKey, type SingleKey } from '../loose/locate';
import { mergeCertificates, packetsOf, userIdText } from '../pgp/certificate';
import { type Packet, Tag } from '../pgp/packets';
import type { ParsedKey, ParsedKeyring } from '../pgp/parse-keyring';
import { isSecretPacket, materialIdOf, parsePublicKey } from '../pgp/public-key';
import { compareCopies, weighCopies } from '../pgp/secret-copies';
import { holdsSecret, protectionOf } from '../pgp/secret-key';
import type { Context } from '../secrets/context';
import { knownPassphrases } from '../secrets/known-passphrases';
import { copyFor, type MergeOptions } from './keyring-file';
import { describeRival } from './mismatch';
import { requireSecret } from './render-key';
import { isClear } from './secret-warnings';

/** The file's key may be one that the keyring does not know. */
function ownerOf({ certificate: { users, fingerprint } }: ParsedKey): string {
  const user = users.find(({ packet }) => packet.tag === Tag.userId);
  return `${user ? userIdText(user.packet).replaceAll('\n', ' ') : 'a key'} (${keyIdOf(fingerprint)})`;
}

/** Nothing where the file's copy is as good as the keyring's, or is a gap that merging fills. */
async function rivalry(
  context: Context,
  { owner, fingerprint }: { owner: string; fingerprint: string },
  inFile: Packet | undefined,
  wanted: Packet,
): Promise<string[]> {
  if (!inFile || compareCopies(inFile, wanted) !== 'rival') return [];
  const verdict = await weighCopies(inFile, wanted, knownPassphrases(context, fingerprint));
  if (verdict === 'mends') return [`It holds a damaged copy of the secret of ${owner}.`];
  return verdict === 'same'
    ? []
    : [describeRival(owner, { inFile: isClear(inFile), wanted: isClear(wanted) })];
}

async function differencesOfKey(context: Context, held: ParsedKey, options: MergeOptions): Promise<string[]> {
  const ours = copyFor(context, held, options);
  if (!ours) return [];
  const [owner, { fingerprint }] = [ownerOf(held), held.certificate];
  const differences: string[] = [];
  for (const [key, packet] of ours.secrets)
    differences.push(...(await rivalry(context, { owner, fingerprint }, held.secrets.get(key), packet)));
  const master = held.secrets.get(fingerprint);
  if (options.subkeysOnly && master && holdsSecret(protectionOf(master)))
    differences.push(`It holds the master's secret of ${owner}, and only subkeys were asked for.`);
  const isExtra = ([key, packet]: [string, Packet]): boolean =>
    holdsSecret(protectionOf(packet)) &&
    compareCopies(ours.secrets.get(key), packet) === 'more' &&
    !(options.subkeysOnly && key === fingerprint);
  for (const [key] of ours.secrets.size > 0 ? [...held.secrets].filter(isExtra) : [])
    differences.push(
      `It holds the secret of key ${keyIdOf(key)} of ${owner}, which the keyring does not have.`,
    );
  const isCompact = options.minimal || options.clean;
  const union = isCompact ? mergeCertificates(ours.certificate, held.certificate) : ours.certificate;
  if (packetsOf(union).length > packetsOf(ours.certificate).length)
    differences.push(`It holds more of ${owner} than a ${options.minimal ? 'minimal' : 'clean'} export has.`);
  return differences;
}

export async function keyringDifferences(
  context: Context,
  file: ParsedKeyring,
  options: MergeOptions,
): Promise<string[]> {
  const differences: string[] = [];
  for (const key of file.keys) differences.push(...(await differencesOfKey(context, key, options)));
  return [...new Set(differences)];
}

/** User IDs and subkeys that the file has and the keyring lacks. They may be newer, so they only get a warning. */
export function extraPublicParts(context: Context, file: ParsedKeyring, options: MergeOptions): string[] {
  return file.keys.flatMap((held) => {
    const ours = options.minimal || options.clean ? null : copyFor(context, held, options)?.certificate;
    if (!ours) return [];
    const { users, subkeys } = mergeCertificates(ours, held.certificate);
    const extra = [
      users.length > ours.users.length && plural(users.length - ours.users.length, 'user ID'),
      subkeys.length > ours.subkeys.length && plural(subkeys.length - ours.subkeys.length, 'subkey'),
    ].filter(Boolean);
    return extra.length > 0
      ? `It keeps ${extra.join(' and ')} of ${ownerOf(held)} that the keyring does not have. --replace writes it anew.`
      : [];
  });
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
export async function looseDifferences(
  context: Context,
  file: ParsedKeyring,
  single: SingleKey,
): Promise<string[]> {
  const owner = describeKey(single.key);
  const { packet: ours, owner: fingerprint } = requireSecret(single);
  const copies = file.looseSubkeys
    .map(({ packet }) => packet)
    .filter((packet) => isSecretPacket(packet) && materialIdOf(parsePublicKey(packet)) === single.materialId);
  if (copies.every((copy) => compareCopies(copy, ours) === 'more'))
    return [`It holds only the public half of ${owner}.`];
  return (
    await Promise.all(copies.map((copy) => rivalry(context, { owner, fingerprint }, copy, ours)))
  ).flat();
}
