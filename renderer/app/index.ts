/** The plumbing that features use. */
export { call, type CallArgs, type CallOptions, type CallValue } from './call';
export { chooseFile, idsOf, saveAs, undoable } from './dialog-work';
export { useEvent, useNow, useQuery } from './hooks';
export { branchOf, identityOf, itemId, masterItem, mastersOf, nameOf, titleOf } from './items';
export { navigate, openSettings, reveal, useNavigation } from './navigation';
export { openFiles } from './open-files';
export { dialogOpener, openContextMenu, openDialog, useCloseDialog } from './overlays';
export { runCommand } from './registry';
export { perform, useTask, type Work } from './tasks';
export { attempt, copyText, toast } from './toasts';
export { findItem, requireMaster, useMaster, useTree, workingMaster } from './tree';
