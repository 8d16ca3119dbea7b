import type { looseApi } from '../../../shared/api/loose';
import type { Feature } from '../feature';
import { withLazyCore } from '../lazy-core';

const withCore = withLazyCore(() => import('../../core/loose'));

export function looseFeature(): Feature<typeof looseApi> {
  return {
    handlers: {
      'loose.file': withCore((core, { keys, place }, context) => core.fileKeys(context, keys, place)),
      'loose.bind': withCore((core, { keys, master, usage }, context) =>
        core.bindLooseKeys(context, keys, master, usage),
      ),
      'loose.delete': withCore((core, { keys }, context) => core.deleteLooseKeys(context, keys)),
      'loose.protect': withCore((core, { fingerprint }, context) =>
        core.protectLooseKey(context, fingerprint),
      ),
      'loose.label': withCore((core, { fingerprint, ...label }, context) =>
        core.labelLooseKey(context, fingerprint, label),
      ),
      'loose.setTag': withCore((core, { key, tag }, context) => core.setTag(context, key, tag)),
      'loose.addGhost': withCore((core, { userId }, context) => core.addGhost(context, userId)),
      'loose.removeGhost': withCore((core, { userId }, context) => core.removeGhost(context, userId)),
      'loose.renameGhost': withCore((core, { userId, newUserId }, context) =>
        core.renameGhost(context, userId, newUserId),
      ),
      'loose.allowHop': withCore((core, { userId }, context) => core.allowHop(context, userId)),
    },
  };
}
