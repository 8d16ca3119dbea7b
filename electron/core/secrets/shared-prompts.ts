import { hasCode } from '../../../shared/errors';
import { unlessAborted } from '../base/abort';
import type { Context } from './context';
import type { SecretCache } from './secret-cache';

interface Turn {
  secretId: string;
  /** Resolves to the result, to the user's refusal, or to null where there is neither. */
  ended: Promise<unknown>;
}

const turnsByCache = new WeakMap<SecretCache, Map<string, Turn>>();

/**
 * Lets one request at a time unlock a key of an owner. Those that waited for the same secret share
 * the result, and share a refusal. Where the asking client just leaves, the next asks in its own name.
 */
export async function sharingPrompt<Value>(
  { cache, signal }: Context,
  { owner, secretId }: { owner: string; secretId: string },
  unlock: () => Promise<Value>,
): Promise<Value> {
  const turns = turnsByCache.get(cache) ?? new Map<string, Turn>();
  turnsByCache.set(cache, turns);
  for (let turn = turns.get(owner); turn; turn = turns.get(owner)) {
    const isSame = turn.secretId === secretId;
    const ending = await unlessAborted(turn.ended, signal);
    if (isSame && ending instanceof Error) throw ending;
    if (isSame && ending !== null) return ending as Value;
  }
  const result = unlock().finally(() => turns.delete(owner));
  const ended = result.catch((error: unknown) =>
    !signal.aborted && hasCode(error, 'cancelled', 'bad-passphrase') ? error : null,
  );
  turns.set(owner, { secretId, ended });
  return result;
}
