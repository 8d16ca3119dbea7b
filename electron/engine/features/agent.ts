import type { agentApi } from '../../../shared/api/agent';
import type { Feature } from '../feature';

export function agentFeature(): Feature<typeof agentApi> {
  return { handlers: {} };
}
