/** The plumbing that features use. */
export { call, type CallArgs, type CallOptions, type CallValue, onEvent } from './call';
export { type Query, useEvent, useNow, useQuery } from './hooks';
export {
  branchOf,
  identityOf,
  isLoose,
  itemId,
  masterItem,
  masterOf,
  mastersOf,
  nameOf,
  subkeyItem,
  titleOf,
} from './items';
export { navigate, openSettings, reveal, useNavigation } from './navigation';
export { openFiles } from './open-files';
export { closePopover, openContextMenu, openDialog, openPopover, useCloseDialog } from './overlays';
export { runCommand } from './registry';
export { selectedItems, useSelectedItems } from './selection';
export { formatShortcut, matchesShortcut } from './shortcuts';
export { perform, runTask, type Task, useTask, type Work } from './tasks';
export { attempt, copyText, showError, toast } from './toasts';
export { findItem, refreshTree, useMaster, useTree, workingMaster } from './tree';
