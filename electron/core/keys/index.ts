/** The operations on keys, for a front end to load in one step. */
export { certifyKey, certifyUndoably, revokeCertification } from './certify';
export { cleanKey, deleteCertifications, deleteKeys, deleteSecret, deleteSubkey, deleteUser } from './delete';
export { keyProperties } from './describe';
export { setExpiry } from './expiry';
export { generateKey } from './generate';
export { editNotations } from './notations';
export { generateFromParameters } from './parameter-file';
export { matchUserIds } from './parts';
export { changePassphrase } from './passphrase';
export { addPhoto } from './photos';
export { setPreferences } from './preferences';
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
export { changeUsage, parseUsage } from './usage';
export { addUserId, setPrimaryUserId } from './user-ids';
