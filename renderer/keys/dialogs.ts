/** Loaded with the first dialog, so that start-up parses none of them. */
import './keys.css';

export { BackupKeyDialog, ImportPaperDialog } from './BackupDialogs';
export { CertifyDialog } from './CertifyDialog';
export { CreateKeyDialog } from './CreateKeyDialog';
export { CleanDialog, DeleteKeysDialog, DeleteSubkeyDialog } from './DeleteDialogs';
export {
  AddNotationDialog,
  AddRevokerDialog,
  AddSubkeyDialog,
  AddUserIdDialog,
  ExpiryDialog,
  UsageDialog,
} from './EditDialogs';
export { ExportDialog } from './ExportDialog';
export { BackupHomeDialog, RestoreHomeDialog } from './HomeDialogs';
export { PreferencesDialog } from './PreferencesDialog';
export {
  RevocationCertificateDialog,
  RevokeCertificationDialog,
  RevokeKeyDialog,
  RevokeSubkeyDialog,
  RevokeUserDialog,
} from './RevokeDialogs';
