/** The way to a `PrivateKey`, and the one place that knows where its secret is. */
import type { Context } from './context';
import type { PrivateKey } from './private-key';
import { softwareKey } from './software-key';
import type { StoredSecret } from './stored-secret';
import { unlockKey, type UnlockRequest, unlockStored } from './unlock';

/** One key of a master: the primary one, unless `key` names a subkey. */
export async function openKey(
  context: Context,
  which: { master: string; key?: string },
  request: UnlockRequest,
): Promise<PrivateKey> {
  return softwareKey((await unlockKey(context, which, request)).key);
}

/** A secret that the caller has found, under a master or loose. */
export async function openStoredKey(
  context: Context,
  secret: StoredSecret,
  request: UnlockRequest,
): Promise<PrivateKey> {
  return softwareKey((await unlockStored(context, secret, request)).key);
}
