import { generateSecretKey, type KeyRecipe } from '../../electron/core/pgp/generate-key';
import type { UnlockedKey } from '../../electron/core/pgp/secret-key';
import { softwareKey } from '../../electron/core/secrets/software-key';

/** A secret that a test can both sign with and store. */
export const usable = (secret: UnlockedKey) => ({ ...secret, ...softwareKey(secret) });

export type UsableKey = ReturnType<typeof usable>;

export const generateUsableKey = async (recipe: KeyRecipe) => usable(await generateSecretKey(recipe));
