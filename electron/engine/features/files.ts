import type { filesApi } from '../../../shared/api/files';
import type { Feature } from '../feature';

export function filesFeature(): Feature<typeof filesApi> {
  return { handlers: {} };
}
