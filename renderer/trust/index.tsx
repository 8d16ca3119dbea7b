import type { Feature } from '../feature';

export const trust: Feature = {};
