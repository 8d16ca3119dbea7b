/** The IPC channels. Each is served for one window only. */
export const WINDOW_CHANNELS = {
  call: 'window:call',
  cancel: 'window:cancel',
  adoptDrop: 'window:adopt-drop',
  progress: 'window:progress',
  event: 'window:event',
} as const;

export const PINENTRY_CHANNELS = {
  watch: 'pinentry:watch',
  changed: 'pinentry:changed',
  fit: 'pinentry:fit',
  answer: 'pinentry:answer',
} as const;
