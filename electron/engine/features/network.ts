import type { networkApi } from '../../../shared/api/network';
import type { Feature } from '../feature';

export function networkFeature(): Feature<typeof networkApi> {
  return { handlers: {} };
}
