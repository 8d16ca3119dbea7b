import { Ban, CircleCheck, Handshake } from 'lucide-react';
import { lazy } from 'react';
import type { Master } from '../../shared/tree';
import { mastersOf } from '../app';
import type { Actions, Feature } from '../feature';
import { ConflictBadge, ConflictNotice } from './Conflict';
import { changeDisabled, changeOwnertrust, OWNERTRUST_OPTIONS } from './ownertrust';
import { TrustWatcher } from './store';
import { TrustDetails } from './TrustDetails';
import { ValidityReason } from './ValidityReason';

function trustActions(masters: Master[]): Actions {
  if (masters.length === 0) return [];
  const areDisabled = masters.every(({ disabled }) => disabled);
  return [
    {
      label: 'Ownertrust',
      icon: Handshake,
      group: 'trust',
      submenu: OWNERTRUST_OPTIONS.map(({ value, label }) => ({
        label,
        run: () => changeOwnertrust(masters, value),
      })),
    },
    {
      label: areDisabled ? 'Enable' : 'Disable',
      icon: areDisabled ? CircleCheck : Ban,
      group: 'trust',
      run: () => changeDisabled(masters, !areDisabled),
    },
  ];
}

export const trust: Feature = {
  actions: {
    master: ({ master }) => trustActions([master]),
    many: (items) => trustActions(mastersOf(items)),
  },
  settings: [{ id: 'trust', label: 'Trust', component: lazy(() => import('./TrustSettings')) }],
  Details: TrustDetails,
  DetailsNotice: ConflictNotice,
  RowBadges: ConflictBadge,
  ValidityReason,
  Background: TrustWatcher,
};
