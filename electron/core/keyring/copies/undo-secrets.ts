import type { Packet } from '../../pgp/packets';
import { parseKeyring } from '../../pgp/parse-keyring';
import { materialIdOf } from '../../pgp/public-key';
import type { KeyringContext } from '../context';
import type { Transaction } from '../transaction';
import { stageSecretsTrash } from '../trash-store';
import { type CopiedSecret, copiedSecrets } from './copy-files';

function secretsIn(bytes: Buffer | null): CopiedSecret[] {
  const { keys, looseSubkeys } = parseKeyring(bytes ?? Buffer.alloc(0));
  return copiedSecrets([
    ...keys.flatMap(({ secrets }) => [...secrets.values()]),
    ...looseSubkeys.map(({ packet }) => packet),
  ]);
}

/** Puts into the trash each secret that undoing would leave no copy of, such as a new subkey's. */
export function stageUndoneSecrets(
  context: KeyringContext,
  transaction: Transaction,
  reverted: readonly string[],
): void {
  const paths = reverted.filter((path) => /^(secrets|loose|trash|restored|damaged)\//.test(path));
  const staying = new Set(
    paths.flatMap((path) => secretsIn(transaction.readFile(path))).map(({ key }) => materialIdOf(key)),
  );
  for (const path of paths) {
    const [, folder, fingerprint] = /^(secrets|loose)\/(\w+)\.pgp$/.exec(path) ?? [];
    if (!fingerprint) continue;
    const lost = secretsIn(context.keyring.readFile(path)).flatMap(({ key, packet }): Packet[] =>
      packet && !staying.has(materialIdOf(key)) ? [packet] : [],
    );
    if (lost.length === 0) continue;
    const certificate = folder === 'secrets' ? context.keyring.certificate(fingerprint) : null;
    stageSecretsTrash(
      context,
      transaction,
      { fingerprint, certificate },
      lost,
      'Secret from an undone change',
    );
  }
}
