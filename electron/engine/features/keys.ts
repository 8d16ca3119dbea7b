import type { keysApi } from '../../../shared/api/keys';
import { KeygroveError } from '../../../shared/errors';
import { exportKeys } from '../../core/exchange/export-keys';
import { type EarlierFile, replaceKeepingSecrets } from '../../core/exchange/replace-file';
import { refuseDamagedMasters } from '../../core/keyring/damaged-secrets';
import * as keys from '../../core/keys';
import type { Engine, Feature } from '../feature';

export function keysFeature(engine: Engine): Feature<typeof keysApi> {
  const { grants, host } = engine;
  // The save dialog has asked about replacing the file.
  const save = (
    file: string,
    content: Buffer | string,
    secret: boolean,
    asBackup?: EarlierFile,
  ): Promise<void> =>
    replaceKeepingSecrets(engine.context, grants.path(file, 'write'), content, { secret, asBackup });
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

      'keys.export': async ({ fingerprints, file, binary, ...options }, context) => {
        if (file === undefined) {
          if (options.secret)
            throw new KeygroveError('invalid-argument', 'A secret key can be exported to a file only.');
          return host.writeClipboard(
            exportKeys(context, fingerprints, { ...options, armor: true }).toString(),
          );
        }
        if (options.secret) await refuseDamagedMasters(context.keyring, fingerprints, options);
        await save(file, exportKeys(context, fingerprints, { ...options, armor: !binary }), options.secret);
        if (options.secret) await keys.recordBackup(context, fingerprints, 'export', options);
      },
      'keys.paperBackup': async ({ fingerprint, file }, context) => {
        await refuseDamagedMasters(context.keyring, [fingerprint]);
        const sheet = keys.paperBackup(context, fingerprint);
        await (file === undefined ? host.printText('Paper backup', sheet) : save(file, sheet, true));
        await keys.recordBackup(context, [fingerprint], 'paper');
      },
      'keys.importPaper': ({ file }, context) => keys.importPaperBackup(context, grants.path(file, 'read')),
      'keys.backUpHome': async ({ file }, context) => {
        const { backUpHome } = await import('../../core/keys/home-backup');
        await backUpHome(context, (backup, earlier) => save(file, backup, true, earlier));
      },
      'keys.restoreHome': async ({ file }, context) => {
        const { restoreHome } = await import('../../core/keys/home-backup');
        return restoreHome(context, grants.path(file, 'read'));
      },
      'keys.declareBackedUp': ({ fingerprint }, context) =>
        keys.recordBackup(context, [fingerprint], 'declared'),

      'keys.delete': ({ fingerprints }, context) => keys.deleteKeys(context, fingerprints),
      'keys.deleteSecret': (request, context) => keys.deleteSecret(context, request),
      'keys.deleteSubkey': (request, context) => keys.deleteSubkey(context, request),
      'keys.deleteUser': (request, context) => keys.deleteUser(context, request),
      'keys.clean': (request, context) => keys.cleanKey(context, request),
      'keys.trash': (_, context) => keys.listTrash(context),
      'keys.restoreFromTrash': ({ ids }, context) => keys.restoreFromTrash(context, ids),
      'keys.eraseFromTrash': ({ ids }, context) => keys.eraseFromTrash(context, ids),
    },
  };
}
