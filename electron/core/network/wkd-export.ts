import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { WKD_METHODS, WkdCandidate, WkdExport } from '../../../shared/api/network';
import { KeygroveError } from '../../../shared/errors';
import { splitUserId } from '../../../shared/text';
import { isOwn, type Master } from '../../../shared/tree';
import { isLive } from '../certificates/evaluate';
import { stateOf } from '../keyring/survey';
import { buildTree } from '../keyring/tree';
import { serializeCertificate } from '../pgp/certificate';
import type { Context } from '../secrets/context';
import { listIfPresent } from '../storage/files';
import { replaceUserFile } from '../storage/user-files';
import { publishable } from './publish';
import { addressIn, asciiDomain, splitAddress } from './query';
import { onlyAddress } from './sift';
import { wkdHash } from './wkd';

export interface WkdExportOptions {
  domain: string;
  /** The web server's root. */
  folder: string;
  fingerprints: readonly string[];
  method: (typeof WKD_METHODS)[number];
  /** Removes the key files that this export does not write. */
  prune: boolean;
}

const KEY_FILE = /^[13-9a-km-uw-z]{32}$/;

function parseDomain(text: string): string {
  const domain = asciiDomain(text.trim().replace(/^@/, ''));
  if (domain) return domain;
  throw new KeygroveError('invalid-argument', `"${text}" is not a domain.`, 'Write it like example.org.');
}

function candidateOf(master: Master, domain: string): WkdCandidate[] {
  const userIds = master.userIds.filter(({ text }) => addressIn(text)?.endsWith(`@${domain}`));
  const [first] = userIds;
  if (!first) return [];
  const current = userIds.filter(({ revoked }) => !revoked);
  const isValid = current.every(({ validity }) => validity === 'full' || validity === 'ultimate');
  return [
    {
      fingerprint: master.fingerprint,
      userId: first.text,
      addresses: [...new Set(userIds.flatMap(({ text }) => splitUserId(text).address ?? []))],
      // A domain vouches for what it serves, and anyone can put its addresses on a key.
      suggested: isOwn(master) || master.revoked || isValid,
    },
  ];
}

/** The keys with an address in the domain. */
export function wkdCandidates(context: Context, domain: string): WkdCandidate[] {
  const wanted = parseDomain(domain);
  return buildTree(context).masters.flatMap((master) => candidateOf(master, wanted));
}

function planFiles(
  context: Context,
  domain: string,
  fingerprints: readonly string[],
): WkdExport['addresses'] {
  const candidates = wkdCandidates(context, domain);
  const files = new Map<string, WkdExport['addresses'][number]>();
  const rank = (fingerprint: string): number => Number(!isLive(stateOf(context, fingerprint)));
  // Some clients take only the first key in a file.
  for (const fingerprint of [...fingerprints].sort((a, b) => rank(a) - rank(b))) {
    const candidate = candidates.find((key) => key.fingerprint === fingerprint);
    if (!candidate) throw new KeygroveError('not-found', `Key ${fingerprint} has no address in ${domain}.`);
    for (const address of candidate.addresses) {
      const file = wkdHash(splitAddress(address)?.local ?? '');
      const entry = files.get(file) ?? { address, file, fingerprints: [] };
      files.set(file, { ...entry, fingerprints: [...new Set([...entry.fingerprints, fingerprint])] });
    }
  }
  return [...files.values()];
}

/** Writes `.well-known/openpgpkey` under `folder`. Each address's file holds that address's user IDs only. */
export async function exportWkd(context: Context, options: WkdExportOptions): Promise<WkdExport> {
  const domain = parseDomain(options.domain);
  const addresses = planFiles(context, domain, options.fingerprints);
  const contents = new Map(
    addresses.map(({ address, file, fingerprints }) => {
      const keys = fingerprints.map((key) => onlyAddress(publishable(context, key), addressIn(address)));
      return [file, Buffer.concat(keys.map(serializeCertificate))];
    }),
  );
  const folder = resolve(options.folder, '.well-known', 'openpgpkey');
  const [advanced, direct] = [join(folder, domain), folder];
  const stale: string[] = [];
  for (const root of { both: [advanced, direct], advanced: [advanced], direct: [direct] }[options.method]) {
    const keys = join(root, 'hu');
    await mkdir(keys, { recursive: true });
    // The policy file must exist. One that does stays as it is.
    await writeFile(join(root, 'policy'), '', { flag: 'a' });
    for (const [file, bytes] of contents) await replaceUserFile(join(keys, file), bytes, { secret: false });
    const others = listIfPresent(keys).filter((file) => KEY_FILE.test(file) && !contents.has(file));
    stale.push(...others.map((file) => join(keys, file)));
  }
  if (options.prune) await Promise.all(stale.map((path) => rm(path)));
  return { folder, addresses, stale };
}
