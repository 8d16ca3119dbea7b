import { parsePublicKey } from '../pgp/public-key';
import type { PassphrasesFor } from '../pgp/secret-copies';
import type { Context } from './context';
import { ordinaryLifetime } from './lifetimes';

/** Those cached for the keys of `owner`, a master or a loose key, and that of `--passphrase-file`. Nobody is asked. */
export function knownPassphrases(
  context: Context,
  owner: string,
  typed: readonly string[] = [],
): PassphrasesFor {
  const { cache, keyring, pinentry, requester, signal } = context;
  return async (secret) => {
    const known = [
      ...typed,
      ...cache.siblings(owner, ordinaryLifetime(keyring)).map((one) => one.passphrase),
    ];
    if (pinentry.unattended) {
      const { fingerprint, algorithm, keyId } = parsePublicKey(secret);
      const key = { fingerprint, algorithm, label: keyId };
      const question = { title: 'Compare two copies', description: 'Enter the passphrase.', key, requester };
      const answer = await pinentry.ask({ kind: 'passphrase', ...question }, signal).catch(() => null);
      if (answer?.outcome === 'ok') known.push(answer.passphrase);
    }
    return [...new Set(known)].filter((passphrase) => passphrase !== '');
  };
}
