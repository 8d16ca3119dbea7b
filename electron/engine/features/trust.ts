import type { trustApi } from '../../../shared/api/trust';
import type { Feature } from '../feature';

export function trustFeature(): Feature<typeof trustApi> {
  return { handlers: {} };
}
