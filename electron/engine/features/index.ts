import { agentFeature } from './agent';
import { copiesFeature } from './copies';
import { filesFeature } from './files';
import { gnupgFeature } from './gnupg';
import { keyringFeature } from './keyring';
import { keysFeature } from './keys';
import { looseFeature } from './loose';
import { networkFeature } from './network';
import { trustFeature } from './trust';
import type { AnyFeature, Engine } from '../feature';

export const FEATURES: ((engine: Engine) => AnyFeature)[] = [
  keyringFeature,
  keysFeature,
  copiesFeature,
  trustFeature,
  looseFeature,
  filesFeature,
  agentFeature,
  gnupgFeature,
  networkFeature,
];
