import type { trustApi } from '../../../shared/api/trust';
import {
  changeTrustSettings,
  exportOwnertrust,
  importOwnertrust,
  setDisabled,
  setOwnertrust,
  setTofuPolicy,
  trustSettings,
} from '../../core/keyring/ownertrust';
import { survey } from '../../core/keyring/survey';
import { explainValidity, tofuState } from '../../core/trust/validity-reason';
import type { Engine, Feature } from '../feature';
import { savingFiles } from '../save-file';

export function trustFeature(engine: Engine): Feature<typeof trustApi> {
  const { grants } = engine;
  return {
    handlers: {
      'trust.explain': ({ fingerprint, userId }, context) =>
        explainValidity(survey(context), fingerprint, userId),
      'trust.setOwnertrust': ({ fingerprints, level }, context) =>
        setOwnertrust(context, fingerprints, level),
      'trust.setDisabled': ({ fingerprints, disabled }, context) =>
        setDisabled(context, fingerprints, disabled),
      'trust.importOwnertrust': ({ file }, context) => importOwnertrust(context, grants.path(file, 'read')),
      'trust.exportOwnertrust': ({ file }, context) =>
        savingFiles(engine)(file, exportOwnertrust(context), false),
      'trust.settings': (_, context) => trustSettings(context),
      'trust.changeSettings': (changes, context) => changeTrustSettings(context, changes),
      'trust.tofu': (_, context) => tofuState(survey(context)),
      'trust.setTofuPolicy': ({ fingerprints, policy }, context) =>
        setTofuPolicy(context, fingerprints, policy),
    },
  };
}
