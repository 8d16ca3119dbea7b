import type { ImportReport } from '../../../shared/api/exchange';
import { type ForeignSecret, reportForeign } from '../exchange/import-secrets';
import { secretInUse } from '../keyring/copies/other-copies';
import { compareCopies } from '../pgp/secret-copies';
import { protectionOf, unlockSecret } from '../pgp/secret-key';
import type { Context } from '../secrets/context';
import type { GnupgHome } from './read-home';
import type { FoundSecret } from './secrets';

const HINT = 'To take it instead: gpg --export-secret-keys KEY | keygrove copies use -';

/** Adds a note for each of GnuPG's secrets that is here already, and not provably the same. It asks for nothing. */
export async function reportHeldSecrets(
  context: Context,
  report: ImportReport,
  { certificates, folder }: GnupgHome,
  held: readonly FoundSecret[],
  typed: readonly string[],
): Promise<ImportReport> {
  const foreign: ForeignSecret[] = [];
  for (const secret of held) {
    const { key, master, isLocked } = secret;
    try {
      const packet = isLocked ? null : await secret.take('');
      const inUse = secretInUse(context.keyring, master ?? undefined, key);
      if (packet && compareCopies(inUse?.packet, packet) === 'same') continue;
      const open: ForeignSecret['open'] = async (passphrase) => {
        const taken = packet ?? (await secret.take(passphrase));
        return taken && unlockSecret(taken, passphrase);
      };
      const certificate = certificates.find(({ fingerprint }) => fingerprint === master) ?? null;
      const isClear = packet !== null && protectionOf(packet) === 'none';
      foreign.push({ key, isClear, packet, open, certificate, source: 'GnuPG' });
    } catch (error) {
      folder.skip(`Secret key ${key.keyId}`, error);
    }
  }
  return reportForeign(context, report, foreign, { hint: HINT, typed });
}
