import type { trustApi } from '../../../shared/api/trust';
import { replaceKeepingSecrets } from '../../core/exchange/replace-file';
import { survey } from '../../core/keyring/survey';
import {
  changeTrustSettings,
  exportOwnertrust,
  importOwnertrust,
  setDisabled,
  setOwnertrust,
  setTofuPolicy,
  trustSettings,
} from '../../core/trust/ownertrust';
import { explainValidity, tofuState } from '../../core/trust/validity-reason';
import { expiryWarnings } from '../expiry-warnings';
import type { Engine, Feature } from '../feature';

export function trustFeature(engine: Engine): Feature<typeof trustApi> {
  const { grants } = engine;
  return {
    ...expiryWarnings(engine),
    handlers: {
      'trust.concerns': async (_, context) =>
        (await import('../../core/attention/concerns')).listConcerns(context),
      'trust.explain': ({ fingerprint, userId }, context) =>
        explainValidity(survey(context), fingerprint, userId),
      'trust.setOwnertrust': ({ fingerprints, level }, context) =>
        setOwnertrust(context, fingerprints, level),
      'trust.setDisabled': ({ fingerprints, disabled }, context) =>
        setDisabled(context, fingerprints, disabled),
      'trust.importOwnertrust': ({ file }, context) => importOwnertrust(context, grants.path(file, 'read')),
      'trust.exportOwnertrust': ({ file }, context) =>
        replaceKeepingSecrets(context, grants.path(file, 'write'), exportOwnertrust(context), {
          secret: false,
        }),
      'trust.settings': (_, context) => trustSettings(context),
      'trust.changeSettings': (changes, context) => changeTrustSettings(context, changes),
      'trust.tofu': (_, context) => tofuState(survey(context)),
      'trust.setTofuPolicy': ({ fingerprints, policy }, context) =>
        setTofuPolicy(context, fingerprints, policy),
    },
  };
}
