import type { Feature } from '../feature';

export const agent: Feature = {};
