import { keyIdOf, plural } from '../../../shared/text';
import type { Keyring } from '../../core/keyring/keyring';
import { looseStore } from '../../core/keyring/loose/store';
import { protectionOf } from '../../core/pgp/secret-key';
import { tell } from '../terminal/output';

/** For each secret without a passphrase, by its fingerprint, the command that gives it one. */
function clearSecrets(keyring: Keyring): Map<string, string> {
  const found = new Map<string, string>();
  for (const [master, keys] of keyring.snapshot.secrets)
    for (const [key, protection] of keys)
      if (protection === 'none') found.set(key, `passwd ${keyIdOf(master)}`);
  for (const { fingerprint, secret } of looseStore(keyring).keys)
    if (secret && protectionOf(secret) === 'none') found.set(fingerprint, `protect ${keyIdOf(fingerprint)}`);
  return found;
}

/** Returns the function that warns of the secrets which were stored without a passphrase in between. */
export function watchClearSecrets(keyring: Keyring): () => void {
  const [{ snapshot }, before] = [keyring, clearSecrets(keyring)];
  return () => {
    if (keyring.snapshot === snapshot) return;
    const remedies = [...clearSecrets(keyring)].flatMap(([key, remedy]) => (before.has(key) ? [] : remedy));
    if (remedies.length === 0) return;
    const next =
      new Set(remedies).size > 1 ? '"keygrove attention" lists them.' : `"keygrove ${remedies[0]}" sets one.`;
    tell(`warning: Stored ${plural(remedies.length, 'secret')} without a passphrase. ${next}`);
  };
}
