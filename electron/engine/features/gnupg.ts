import type { gnupgApi } from '../../../shared/api/gnupg';
import type { Feature } from '../feature';

export function gnupgFeature(): Feature<typeof gnupgApi> {
  return { handlers: {} };
}
