import type { keysApi } from '../../../shared/api/keys';
import { KeygroveError } from '../../../shared/errors';
import { exportKeys } from '../../core/exchange/export-keys';
import { certifyKey } from '../../core/keys/certify';
import { generateKey } from '../../core/keys/generate';
import { replaceUserFile } from '../../core/storage/user-files';
import type { Engine, Feature } from '../feature';

export function keysFeature({ grants, host }: Engine): Feature<typeof keysApi> {
  return {
    handlers: {
      'keys.generate': (request, context) => generateKey(context, request),
      'keys.certify': async (request, context) => {
        await certifyKey(context, request);
      },
      'keys.export': ({ fingerprints, secret, file }, context) => {
        if (secret && file === undefined)
          throw new KeygroveError('invalid-argument', 'A secret key can be exported to a file only.');
        const armored = exportKeys(context, fingerprints, { secret, armor: true });
        return file === undefined
          ? host.writeClipboard(armored.toString())
          : replaceUserFile(grants.path(file, 'write'), armored, { secret });
      },
    },
  };
}
