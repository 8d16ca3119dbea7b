import type { keysApi } from '../../../shared/api/keys';
import * as keys from '../../core/keys';
import type { Engine, Feature } from '../feature';
import { savingFiles } from '../save-file';

export function keysFeature(engine: Engine): Feature<typeof keysApi> {
  const { grants } = engine;
  const save = savingFiles(engine);
  return {
    handlers: {
      'keys.generate': (request, context) => keys.generateKey(context, request),
      'keys.generateFromFile': async ({ file }, context) => {
        const made: string[] = [];
        await keys.generateFromParameters(context, grants.path(file, 'read'), (key) =>
          made.push(key.fingerprint),
        );
        return made;
      },
      'keys.properties': ({ fingerprint }, context) => keys.keyProperties(context, fingerprint),

      'keys.setExpiry': (request, context) => keys.setExpiry(context, request),
      'keys.changePassphrase': (request, context) => keys.changePassphrase(context, request),
      'keys.strengthen': ({ fingerprint }, context) => keys.strengthenSignatures(context, fingerprint),
      'keys.addSubkey': (request, context) => keys.addSubkey(context, request),
      'keys.changeUsage': (request, context) => keys.changeUsage(context, request),
      'keys.addUserId': (request, context) => keys.addUserId(context, request),
      'keys.setPrimaryUserId': (request, context) => keys.setPrimaryUserId(context, request),
      'keys.addPhoto': ({ fingerprint, file }, context) =>
        keys.addPhoto(context, fingerprint, grants.path(file, 'read')),
      'keys.setPreferences': (request, context) => keys.setPreferences(context, request),
      'keys.editNotations': (request, context) => keys.editNotations(context, request),
      'keys.addRevoker': (request, context) => keys.addRevoker(context, request),

      'keys.revoke': (request, context) => keys.revokeKey(context, request),
      'keys.revokeWithSaved': ({ fingerprint }, context) =>
        keys.revokeWithSavedCertificate(context, fingerprint),
      'keys.saveRevocation': async ({ file, ...request }, context) =>
        save(file, await keys.makeRevocationCertificate(context, request), true),
      'keys.revokeSubkey': (request, context) => keys.revokeSubkey(context, request),
      'keys.revokeUser': (request, context) => keys.revokeUser(context, request),
      'keys.certify': (request, context) => keys.certifyUndoably(context, request),
      'keys.revokeCertification': (request, context) => keys.revokeCertification(context, request),

      'keys.delete': ({ fingerprints }, context) => keys.deleteKeys(context, fingerprints),
      'keys.deleteSecret': (request, context) => keys.deleteSecret(context, request),
      'keys.deleteSubkey': (request, context) => keys.deleteSubkey(context, request),
      'keys.deleteUser': (request, context) => keys.deleteUser(context, request),
      'keys.clean': (request, context) => keys.cleanKey(context, request),
    },
  };
}
