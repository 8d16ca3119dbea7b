import type { copiesApi } from '../../../shared/api/copies';
import { describeCopies } from '../../core/keyring/other-copies';
import { discardCopy, tryCopy, takeCopy } from '../../core/keys/choose-copy';
import type { Feature } from '../feature';

export function copiesFeature(): Feature<typeof copiesApi> {
  return {
    handlers: {
      'copies.list': ({ ids }, context) => describeCopies(context, ids),
      'copies.try': ({ id }, context) => tryCopy(context, id),
      'copies.use': ({ id }, context) => takeCopy(context, id),
      'copies.discard': ({ id }, context) => discardCopy(context, id),
    },
  };
}
