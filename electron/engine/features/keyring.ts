import type { keyringApi } from '../../../shared/api/keyring';
import { undoChange } from '../../core/keyring/change';
import { keyDetails } from '../../core/keyring/details';
import { settingsDocument } from '../../core/keyring/documents';
import { survey } from '../../core/keyring/survey';
import { buildTree } from '../../core/keyring/tree';
import { watchKeyring } from '../../core/keyring/watch';
import { setMaxNestLevel, setWorkingKey } from '../../core/keyring/working-key';
import { explainNestLevel } from '../../core/trust/nest-reason';
import type { Engine, Feature } from '../feature';
import { TreePages } from './keyring/tree-pages';

/** The runner answers `keyring.takeNotices` itself, so that it works when the home does not open. */
export function keyringFeature(engine: Engine): Feature<Omit<typeof keyringApi, 'keyring.takeNotices'>> {
  const pages = new TreePages();
  const stop = watchKeyring(engine.context, () => engine.emit('keyring.changed', null));
  return {
    stop,
    handlers: {
      'keyring.tree': ({ since }, context) => pages.next(buildTree(context), since),
      'keyring.details': ({ fingerprint }, context) => keyDetails(context, fingerprint),
      'keyring.nestReason': ({ fingerprint, userId }, context) =>
        explainNestLevel(survey(context), fingerprint, userId),
      'keyring.setWorkingKey': ({ fingerprint }, context) => setWorkingKey(context, fingerprint),
      'keyring.undo': ({ undoToken }, context) => undoChange(context, undoToken),
      'keyring.settings': (_, { keyring }) => ({
        home: keyring.home,
        maxNestLevel: keyring.read(settingsDocument).maxNestLevel,
      }),
      'keyring.setMaxNestLevel': ({ level }, context) => setMaxNestLevel(context, level),
    },
  };
}
