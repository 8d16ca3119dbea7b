import type { keysApi } from '../../../shared/api/keys';
import type { Feature } from '../feature';

export function keysFeature(): Feature<typeof keysApi> {
  return { handlers: {} };
}
