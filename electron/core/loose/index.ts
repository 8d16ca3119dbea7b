/** What the window's engine uses, in one module that it loads on first use. */
export { exportToFile } from '../exchange/export-files';
export { importFiles, previewFiles } from '../exchange/import-files';
export { sshPublicLine } from '../key-files/public-lines';
export { checkTag, labelLooseKey, protectLooseKey, setTag } from './edit';
export { addGhost, allowHop, removeGhost, renameGhost } from './ghosts';
export { singleKeyAt } from './locate';
export { bindLooseKeys, fileKeys } from './move';
export { listSshKeyFiles, SSH_IMPORT } from './ssh-folder';
export { addTie, listTies, previewTie, removeTie, requireTie, specAt, syncAsPreviewed } from './ties';
export { deleteLooseKeys } from './trash';
