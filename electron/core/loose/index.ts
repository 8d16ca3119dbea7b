/** What the window's engine uses, in one module that it loads on first use. */
export { labelLooseKey, protectLooseKey, setTag } from './edit';
export { addGhost, allowHop, removeGhost, renameGhost } from './ghosts';
export { bindLooseKeys, fileKeys } from './move';
export { deleteLooseKeys } from './trash';
