import { BellRing } from 'lucide-react';
import { lazy } from 'react';
import type { Feature } from '../feature';
import { ConcernWatcher, useConcerns } from './store';

function useConcernCount(): number {
  return useConcerns(({ concerns }) => concerns?.length ?? 0);
}

export const attention: Feature = {
  views: [
    {
      name: 'attention',
      label: 'Needs attention',
      icon: BellRing,
      component: lazy(() => import('./Attention')),
      useCount: useConcernCount,
    },
  ],
  Background: ConcernWatcher,
};
