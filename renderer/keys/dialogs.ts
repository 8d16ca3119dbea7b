/** Loaded with the first dialog, so that start-up parses none of them. */
import './keys.css';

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
export { PreferencesDialog } from './PreferencesDialog';
export {
  RevocationCertificateDialog,
  RevokeCertificationDialog,
  RevokeKeyDialog,
  RevokeSubkeyDialog,
  RevokeUserDialog,
} from './RevokeDialogs';
