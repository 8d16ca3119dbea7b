import type { keyringApi } from '../../../shared/api/keyring';
import type { Feature } from '../feature';

export function keyringFeature(): Feature<typeof keyringApi> {
  return { handlers: {} };
}
