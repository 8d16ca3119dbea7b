import './backup.css';

export { BackupKeyDialog, ImportPaperDialog } from './BackupDialogs';
export { BackupHomeDialog, RestoreHomeDialog } from './HomeDialogs';
