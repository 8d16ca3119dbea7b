import type { Feature } from '../feature';

export const gnupg: Feature = {};
