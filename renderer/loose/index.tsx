import type { Feature } from '../feature';

export const loose: Feature = {};
