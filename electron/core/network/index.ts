/** The network operations in one module, which front ends load on first use. */
export { parseKeyserver } from './keyserver';
export { importHaul, lookUp, previewHaul } from './look-up';
export { planPublish, publishKey } from './publish';
export { parseQuery } from './query';
export { announceRevocations, dueKeys, keysByLastCheck, refreshKeys } from './refresh';
export { changeNetworkSettings, goOnline, networkSettings, readAuthorities } from './settings';
export { vksRequestVerification } from './vks';
export { exportWkd, wkdCandidates } from './wkd-export';
