// The oldest runtime, the fallback Electron, has these.
export const NODE_TARGET = 'node20.18';
export const PAGE_TARGET = 'chrome130';
