import { Globe, RefreshCw, UploadCloud } from 'lucide-react';
import { lazy } from 'react';
import type { Master } from '../../shared/tree';
import { mastersOf } from '../app';
import type { Actions, Feature } from '../feature';
import { openLookUp, openPublish, openRefresh } from './open';

function keyActions(masters: Master[]): Actions {
  if (masters.length === 0) return [];
  const fingerprints = masters.map(({ fingerprint }) => fingerprint);
  return [
    {
      label: 'Refresh from the network',
      icon: RefreshCw,
      group: 'share',
      run: () => openRefresh(fingerprints),
    },
    {
      label: 'Publish on the keyserver…',
      icon: UploadCloud,
      group: 'share',
      run: () => openPublish(fingerprints),
    },
  ];
}

export const network: Feature = {
  commands: { 'look-up': () => openLookUp() },
  importMenu: [
    { label: 'Look up online…', icon: Globe, group: 'share', run: () => openLookUp() },
    { label: 'Refresh all keys', icon: RefreshCw, group: 'share', run: () => openRefresh(null) },
  ],
  actions: {
    master: ({ master }) => keyActions([master]),
    many: (items) => keyActions(mastersOf(items)),
  },
  Details: lazy(() => import('./OriginSection')),
  LookUp: lazy(() => import('./LookUpOffer')),
  settings: [{ id: 'network', label: 'Network', component: lazy(() => import('./NetworkSettings')) }],
};
