/** Which keys an export names, and what they look like in a new file. */
import { KeygroveError } from '../../../shared/errors';
import type { Master } from '../../../shared/tree';
import { refuseDamaged, refuseDamagedMasters } from '../keyring/copies/damaged-secrets';
import { findKeys, type Match } from '../keyring/select';
import { buildTree } from '../keyring/tree';
import { addressOf, describeKey, selectSingleKeys, type SingleKey, singleKeyAt } from '../loose/locate';
import type { Context } from '../secrets/context';
import { describeMaster, exportKeys, type ExportOptions } from './export-keys';
import { renderKey, type RenderOptions } from './render-key';
import { warnUnprotected } from './secret-warnings';
import { onlyKey } from './sync-spec';

/** Whole OpenPGP keys, and keys that go without a master. */
export interface Selection {
  masters: Master[];
  singles: (SingleKey & { expired?: boolean })[];
}

export interface SelectionOptions extends RenderOptions, Omit<ExportOptions, 'armor'> {
  /** For a new keyring file. Without it, names that end in .gpg or .pgp get binary data. */
  armor?: boolean;
}

export const isKeyFileFormat = ({ format }: RenderOptions): boolean =>
  format !== undefined && format !== 'openpgp';

/** A loose key goes alone, also where it has merged. A bound subkey brings its master, unless a key file is wanted. */
export function selectForExport(
  context: Context,
  names: readonly string[],
  options: RenderOptions,
): Selection {
  const [masters, singles] = [new Set<Master>(), new Map<string, SingleKey>()];
  for (const name of names) {
    const named = findKeys(buildTree(context), name);
    const isByComment = named.length === 0;
    const matches: Match[] =
      isByComment || named.some(({ subkey }) => subkey) ? selectSingleKeys(context, name) : named;
    for (const match of matches) {
      if (match.subkey && (match.subkey.loose || isKeyFileFormat(options))) {
        const single = singleKeyAt(context, addressOf(match.master, match.subkey));
        singles.set(single.materialId, single);
      } else if (match.master) masters.add(match.master);
    }
  }
  return { masters: [...masters], singles: [...singles.values()] };
}

/** What stands for a master in SSH: its live, bound authentication subkeys, else itself if it authenticates. */
function sshKeysOf(context: Context, master: Master): SingleKey[] {
  const usable = [
    ...master.subkeys.filter(({ link }) => link === 'cross' || link === 'bound'),
    master,
  ].filter(({ usage, expired, revoked }) => usage.includes('auth') && !expired && !revoked);
  if (usable.length === 0) {
    const message = `${master.userIds[0]?.text ?? master.fingerprint} has no live authentication key.`;
    throw new KeygroveError('unusable-key', message, 'Name a subkey by its fingerprint or its tag.');
  }
  return (usable.length > 1 ? usable.filter((key) => key !== master) : usable).map(({ fingerprint }) =>
    singleKeyAt(context, { master: master.fingerprint, fingerprint }),
  );
}

export function asSingles(context: Context, { masters, singles }: Selection): Selection['singles'] {
  const live = singles.filter(({ expired }) => !expired);
  const all = [
    ...(live.length > 0 ? live : singles),
    ...masters.flatMap((master) => sshKeysOf(context, master)),
  ];
  return [...new Map(all.map((single) => [single.materialId, single])).values()];
}

export function wantsKeyFile(path: string, options: RenderOptions): boolean {
  return isKeyFileFormat(options) || (!options.format && !options.secret && /authorized_keys2?$/.test(path));
}

export function warnIfStillProtected(context: Context, master: string, options: SelectionOptions): void {
  const protections = [...(context.keyring.snapshot.secrets.get(master)?.values() ?? [])];
  if (!options.unprotected || !protections.includes('passphrase')) return;
  const message = `${describeMaster(context, master)} keeps its passphrase: only SSH and PEM files can be written without it.`;
  context.notify({ level: 'warning', message });
}

function warnOfProtection(context: Context, master: string, options: SelectionOptions): void {
  const protections = [...(context.keyring.snapshot.secrets.get(master) ?? [])].flatMap(
    ([key, protection]) => (options.subkeysOnly && key === master ? [] : protection),
  );
  if (protections.includes('none')) warnUnprotected(context, describeMaster(context, master));
  warnIfStillProtected(context, master, options);
}

/** The content of a new file, or of standard output for "-". */
export async function renderSelection(
  context: Context,
  selection: Selection,
  path: string,
  options: SelectionOptions,
): Promise<Buffer> {
  const masters = wantsKeyFile(path, options) ? [] : selection.masters;
  const singles = asSingles(context, masters.length > 0 ? { ...selection, masters: [] } : selection);
  if (options.secret && path !== '-' && masters.length === 0) onlyKey(singles, 'This');
  if (options.subkeysOnly && singles.some(({ master, fingerprint }) => master === fingerprint))
    throw new KeygroveError(
      'no-secret',
      'The only authentication key is the master, and only subkeys were asked for.',
    );
  const armor = singles.length > 0 || (options.armor ?? !/\.(gpg|pgp)$/i.test(path));
  const fingerprints = masters.map(({ fingerprint }) => fingerprint);
  if (options.secret) {
    await refuseDamagedMasters(context.keyring, fingerprints, options);
    await refuseDamaged(singles.flatMap(({ secret }) => secret?.packet ?? []));
  }
  const parts = masters.length > 0 ? [exportKeys(context, fingerprints, { ...options, armor })] : [];
  if (options.secret) for (const fingerprint of fingerprints) warnOfProtection(context, fingerprint, options);
  const format = options.format ?? (masters.length > 0 ? 'openpgp' : undefined);
  for (const single of singles)
    parts.push(Buffer.from(await renderKey(context, single, path, { ...options, format })));
  return Buffer.concat(parts);
}

export function describeSelection(context: Context, { masters, singles }: Selection): string[] {
  const names = masters.map(({ fingerprint }) => describeMaster(context, fingerprint));
  return [...names, ...singles.map(({ key }) => describeKey(key))];
}
