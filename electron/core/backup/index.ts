/** The operations on backups, the trash and other copies, for a front end to load in one step. */
export { describeCopies } from '../keyring/copies/other-copies';
export { discardCopy, takeCopy, tryCopy } from './choose-copy';
export { eraseFromTrash, listTrash } from './trash';
export { importPaperBackup, paperBackup } from './paper';
export { recordBackup } from '../keyring/backup-record';
export { refuseDamagedMasters } from '../keyring/copies/damaged-secrets';
export { restoreFromTrash } from './restore-trash';
