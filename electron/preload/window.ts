import { contextBridge, ipcRenderer, webUtils } from 'electron';
import type { Progress } from '../../shared/activity';
import type { Bridge } from '../../shared/api';
import { WINDOW_CHANNELS } from '../../shared/channels';

/** The listener never gets the IPC event, which would lead the page to `ipcRenderer`. */
function listen<Args extends unknown[]>(channel: string, listener: (...args: Args) => void): () => void {
  const forward = (_event: unknown, ...args: unknown[]): void => listener(...(args as Args));
  ipcRenderer.on(channel, forward);
  return () => void ipcRenderer.off(channel, forward);
}

/** The path of a dropped file, or '' for anything that the page made up. */
function pathOfDropped(file: File): string {
  try {
    return webUtils.getPathForFile(file);
  } catch {
    return '';
  }
}

const bridge: Bridge<File> = {
  call: (name, args, callId) => ipcRenderer.invoke(WINDOW_CHANNELS.call, name, args, callId),
  cancel: (callId) => void ipcRenderer.invoke(WINDOW_CHANNELS.cancel, callId),
  onProgress: (listener) => listen<[number, Progress]>(WINDOW_CHANNELS.progress, listener),
  on: (name, listener) =>
    listen<[string, never]>(WINDOW_CHANNELS.event, (sent, payload) => {
      if (sent === name) listener(payload);
    }),
  adoptDrop: (files) =>
    ipcRenderer.invoke(WINDOW_CHANNELS.adoptDrop, Array.from(files, pathOfDropped)).then(JSON.parse),
};

ipcRenderer.setMaxListeners(0);
contextBridge.exposeInMainWorld('keygrove', bridge);
