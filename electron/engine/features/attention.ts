import type { attentionApi } from '../../../shared/api/attention';
import type { Engine, Feature } from '../feature';
import { expiryWarnings } from './attention/expiry-warnings';

export function attentionFeature(engine: Engine): Feature<typeof attentionApi> {
  return {
    ...expiryWarnings(engine),
    handlers: {
      'attention.concerns': async (_, context) =>
        (await import('../../core/attention/concerns')).listConcerns(context),
    },
  };
}
