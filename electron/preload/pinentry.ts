import { contextBridge, ipcRenderer } from 'electron';
import { PINENTRY_CHANNELS } from '../../shared/channels';
import type { PinentryBridge, ShownPrompt } from '../../shared/prompt';

const bridge: PinentryBridge = {
  watch: (listener) => {
    ipcRenderer.on(PINENTRY_CHANNELS.changed, (_event, shown: ShownPrompt | null) => listener(shown));
    void ipcRenderer.invoke(PINENTRY_CHANNELS.watch);
  },
  fit: (id, height) => void ipcRenderer.invoke(PINENTRY_CHANNELS.fit, id, height),
  answer: (id, answer) => void ipcRenderer.invoke(PINENTRY_CHANNELS.answer, id, answer),
};

contextBridge.exposeInMainWorld('pinentry', bridge);
