/** What the window's engine uses, in one module that it loads on first use. */
export { sshPublicLine } from '../key-files/public-lines';
export { checkTag } from '../keys/bind-subkey';
export { singleKeyAt } from '../loose/locate';
export { exportToFile } from './export-files';
export { importFiles, previewFiles } from './import-files';
export { listSshKeyFiles, SSH_IMPORT } from './ssh-folder';
export { addTie, listTies, previewTie, removeTie, requireTie, specAt, syncAsPreviewed } from './ties';
