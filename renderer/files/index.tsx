import type { Feature } from '../feature';

export const files: Feature = {};
