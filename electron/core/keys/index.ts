/** The operations on keys, for a front end to load in one step. */
export { recordBackup } from './backup-record';
export { certifyKey, certifyUndoably, revokeCertification } from './certify';
export { refuseDamagedMasters } from '../keyring/damaged-secrets';
export { describeCopies } from '../keyring/other-copies';
export { discardCopy, takeCopy, tryCopy } from './choose-copy';
export { cleanKey, deleteCertifications, deleteKeys, deleteSecret, deleteSubkey, deleteUser } from './delete';
export { keyProperties } from './describe';
export { setExpiry } from './expiry';
export { generateKey } from './generate';
export { editNotations } from './notations';
export { importPaperBackup, paperBackup } from './paper';
export { generateFromParameters } from './parameter-file';
export { matchUserIds } from './parts';
export { changePassphrase } from './passphrase';
export { addPhoto } from './photos';
export { setPreferences } from './preferences';
export { restoreFromTrash } from './restore-trash';
export {
  makeRevocationCertificate,
  revokeKey,
  revokeSubkey,
  revokeUser,
  revokeWithSavedCertificate,
} from './revoke';
export { addRevoker } from './revokers';
export { strengthenSignatures } from './strengthen';
export { addSubkey } from './subkeys';
export { eraseFromTrash, listTrash } from './trash';
export { changeUsage, parseUsage } from './usage';
export { addUserId, setPrimaryUserId } from './user-ids';
