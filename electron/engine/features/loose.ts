import type { looseApi } from '../../../shared/api/loose';
import type { Feature } from '../feature';

export function looseFeature(): Feature<typeof looseApi> {
  return { handlers: {} };
}
