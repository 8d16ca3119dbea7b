import type { keysApi } from '../../../shared/api/keys';
import { KeygroveError } from '../../../shared/errors';
import { exportKeys } from '../../core/exchange/export-keys';
import { recordBackup } from '../../core/keys/backup-record';
import { certifyUndoably, revokeCertification } from '../../core/keys/certify';
import { cleanKey, deleteKeys, deleteSecret, deleteSubkey, deleteUser } from '../../core/keys/delete';
import { keyProperties } from '../../core/keys/describe';
import { setExpiry } from '../../core/keys/expiry';
import { generateKey } from '../../core/keys/generate';
import { editNotations } from '../../core/keys/notations';
import { importPaperBackup, paperBackup } from '../../core/keys/paper';
import { generateFromParameters } from '../../core/keys/parameter-file';
import { changePassphrase } from '../../core/keys/passphrase';
import { addPhoto } from '../../core/keys/photos';
import { setPreferences } from '../../core/keys/preferences';
import { restoreFromTrash } from '../../core/keys/restore-trash';
import {
  makeRevocationCertificate,
  revokeKey,
  revokeSubkey,
  revokeUser,
  revokeWithSavedCertificate,
} from '../../core/keys/revoke';
import { addRevoker } from '../../core/keys/revokers';
import { strengthenSignatures } from '../../core/keys/strengthen';
import { addSubkey } from '../../core/keys/subkeys';
import { eraseFromTrash, listTrash } from '../../core/keys/trash';
import { changeUsage } from '../../core/keys/usage';
import { addUserId, setPrimaryUserId } from '../../core/keys/user-ids';
import { replaceUserFile } from '../../core/storage/user-files';
import type { Engine, Feature } from '../feature';

export function keysFeature({ grants, host }: Engine): Feature<typeof keysApi> {
  const save = (file: string, content: Buffer | string, secret: boolean): Promise<void> =>
    replaceUserFile(grants.path(file, 'write'), content, { secret });
  return {
    handlers: {
      'keys.generate': (request, context) => generateKey(context, request),
      'keys.generateFromFile': async ({ file }, context) => {
        const made: string[] = [];
        await generateFromParameters(context, grants.path(file, 'read'), (key) => made.push(key.fingerprint));
        return made;
      },
      'keys.properties': ({ fingerprint }, context) => keyProperties(context, fingerprint),

      'keys.setExpiry': (request, context) => setExpiry(context, request),
      'keys.changePassphrase': (request, context) => changePassphrase(context, request),
      'keys.strengthen': ({ fingerprint }, context) => strengthenSignatures(context, fingerprint),
      'keys.addSubkey': (request, context) => addSubkey(context, request),
      'keys.changeUsage': (request, context) => changeUsage(context, request),
      'keys.addUserId': (request, context) => addUserId(context, request),
      'keys.setPrimaryUserId': (request, context) => setPrimaryUserId(context, request),
      'keys.addPhoto': ({ fingerprint, file }, context) =>
        addPhoto(context, fingerprint, grants.path(file, 'read')),
      'keys.setPreferences': (request, context) => setPreferences(context, request),
      'keys.editNotations': (request, context) => editNotations(context, request),
      'keys.addRevoker': (request, context) => addRevoker(context, request),

      'keys.revoke': (request, context) => revokeKey(context, request),
      'keys.revokeWithSaved': ({ fingerprint }, context) => revokeWithSavedCertificate(context, fingerprint),
      'keys.saveRevocation': async ({ file, ...request }, context) =>
        save(file, await makeRevocationCertificate(context, request), true),
      'keys.revokeSubkey': (request, context) => revokeSubkey(context, request),
      'keys.revokeUser': (request, context) => revokeUser(context, request),
      'keys.certify': (request, context) => certifyUndoably(context, request),
      'keys.revokeCertification': (request, context) => revokeCertification(context, request),

      'keys.export': async ({ fingerprints, file, binary, ...options }, context) => {
        if (file === undefined) {
          if (options.secret)
            throw new KeygroveError('invalid-argument', 'A secret key can be exported to a file only.');
          return host.writeClipboard(
            exportKeys(context, fingerprints, { ...options, armor: true }).toString(),
          );
        }
        await save(file, exportKeys(context, fingerprints, { ...options, armor: !binary }), options.secret);
        if (options.secret) await recordBackup(context, fingerprints, 'export', options);
      },
      'keys.paperBackup': async ({ fingerprint, file }, context) => {
        const sheet = paperBackup(context, fingerprint);
        await (file === undefined ? host.printText('Paper backup', sheet) : save(file, sheet, true));
        await recordBackup(context, [fingerprint], 'paper');
      },
      'keys.importPaper': ({ file }, context) => importPaperBackup(context, grants.path(file, 'read')),
      'keys.declareBackedUp': ({ fingerprint }, context) => recordBackup(context, [fingerprint], 'declared'),

      'keys.delete': ({ fingerprints }, context) => deleteKeys(context, fingerprints),
      'keys.deleteSecret': (request, context) => deleteSecret(context, request),
      'keys.deleteSubkey': (request, context) => deleteSubkey(context, request),
      'keys.deleteUser': (request, context) => deleteUser(context, request),
      'keys.clean': (request, context) => cleanKey(context, request),
      'keys.trash': (_, context) => listTrash(context),
      'keys.restoreFromTrash': ({ ids }, context) => restoreFromTrash(context, ids),
      'keys.eraseFromTrash': ({ ids }, context) => eraseFromTrash(context, ids),
    },
  };
}
