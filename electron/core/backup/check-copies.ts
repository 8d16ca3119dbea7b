import { toFailure } from '../../../shared/errors';
import { filesBelow, readCopyFiles } from '../keyring/copies/copy-files';
import type { Keyring } from '../keyring/keyring';
import { parseKeyring } from '../pgp/parse-keyring';

const SET_ASIDE_SECRET = /\/(?:secrets|loose|imported)\/[^/]+$/;

/** The problems of the files in the trash, which `trashPaths` names, and of the secrets in restored/. */
export async function checkCopies(keyring: Keyring, trashPaths: readonly string[]): Promise<string[]> {
  const setAside = filesBelow(keyring, 'restored').filter((path) => SET_ASIDE_SECRET.test(path));
  const secretsAt = new Map(readCopyFiles(keyring).map(({ path, secrets }) => [path, secrets]));
  const problems: string[] = [];
  for (const path of [...trashPaths, ...setAside]) {
    try {
      const bytes = keyring.readFile(path);
      if (!bytes?.length) throw new Error(`It is ${bytes ? 'empty' : 'missing'}.`);
      const [damage] = parseKeyring(bytes).problems;
      if (damage) throw new Error(damage);
      for (const secret of secretsAt.get(path) ?? []) if (secret.isClear) await secret.open('');
    } catch (error) {
      problems.push(
        `${path} is damaged. ${toFailure(error).message} It is not in use, and was left as it is.`,
      );
    }
  }
  return problems;
}
