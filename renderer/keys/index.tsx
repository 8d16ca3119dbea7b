import { Plus } from 'lucide-react';
import { lazy } from 'react';
import type { Feature } from '../feature';
import { keyActions } from './actions';
import { openCreateKeyDialog } from './open';

export const keys: Feature = {
  commands: {
    'new-key': openCreateKeyDialog,
  },
  toolbar: (view) => [
    view !== 'loose' && { label: 'New key', icon: Plus, primary: true, run: openCreateKeyDialog },
  ],
  firstRun: [
    {
      label: 'Create a key',
      description: 'Your own key, to sign with and to receive encrypted files.',
      icon: Plus,
      primary: true,
      run: openCreateKeyDialog,
    },
  ],
  actions: keyActions,
  Details: lazy(() => import('./KeySections')),
};
