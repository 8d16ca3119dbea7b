import { type ReactNode, Suspense, useEffect } from 'react';
import { call, onEvent } from '../app/call';
import { isTreeView, useNavigation } from '../app/navigation';
import { openFiles } from '../app/open-files';
import { contributions, runCommand } from '../app/registry';
import { attempt, showNotices } from '../app/toasts';
import { useTree } from '../app/tree';
import { Workspace } from '../keyring/tree/Workspace';
import { Settings } from '../settings/Settings';
import { Boundary } from './Boundary';
import { DropZone } from './DropZone';
import { FatalScreen } from './FatalScreen';
import { onWindowKeyDown } from './keyboard';
import { Overlays } from './Overlays';
import { RuntimeBanner } from './RuntimeBanner';
import { Sidebar } from './Sidebar';
import { Slot } from './Slot';
import { Toasts } from './Toasts';
import './frame.css';

async function takePending(): Promise<void> {
  const { files, commands } = await call('shell.takePending', {});
  for (const command of commands) runCommand(command);
  await openFiles(files);
}

function listen(): () => void {
  const stops = [
    onEvent('shell.pending', () => attempt(takePending)),
    onEvent('keyring.notices', () => attempt(showNotices)),
  ];
  window.addEventListener('keydown', onWindowKeyDown);
  attempt(takePending);
  attempt(showNotices);
  return () => {
    window.removeEventListener('keydown', onWindowKeyDown);
    for (const stop of stops) stop();
  };
}

function CurrentView(): ReactNode {
  const view = useNavigation((navigation) => navigation.view);
  const View = contributions('views')
    .flat()
    .find(({ name }) => name === view)?.component;
  return (
    <Boundary key={view}>
      <Suspense>
        {isTreeView(view) && <Workspace view={view} />}
        {view === 'settings' && <Settings />}
        {View && <View />}
      </Suspense>
    </Boundary>
  );
}

function Frame(): ReactNode {
  const isReady = useTree((tree) => tree.status === 'ready');
  // Files and commands from a launch wait for the tree, since their dialogs start from its keys.
  useEffect(() => (isReady ? listen() : undefined), [isReady]);
  return (
    <>
      <div className="frame">
        <Sidebar />
        <main className="frame-main">
          <CurrentView />
          <RuntimeBanner />
        </main>
      </div>
      <DropZone />
      {isReady && <Slot point="Background" props={{}} />}
    </>
  );
}

export function App(): ReactNode {
  const failure = useTree((tree) => tree.failure);
  return (
    <Boundary>
      {failure ? <FatalScreen failure={failure} /> : <Frame />}
      <Overlays />
      <Toasts />
    </Boundary>
  );
}
