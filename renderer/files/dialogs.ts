import { lazy } from 'react';

export const EncryptDialog = lazy(() => import('./EncryptDialog'));
export const EncryptFilesDialog = lazy(() => import('./EncryptFilesDialog'));
export const SignFilesDialog = lazy(() => import('./SignFilesDialog'));
export const GroupDialog = lazy(() => import('./GroupDialog'));
export const InspectDialog = lazy(() => import('./InspectDialog'));
