import { lazy } from 'react';
import { openDialog } from '../app';
import type { Feature } from '../feature';

const DoctorDialog = lazy(() => import('./DoctorDialog'));

export const doctor: Feature = {
  commands: { doctor: () => openDialog(<DoctorDialog />) },
};
