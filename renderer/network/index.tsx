import type { Feature } from '../feature';

export const network: Feature = {};
