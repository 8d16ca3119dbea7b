import type { AnyFeature, Engine } from '../feature';
import { agentFeature } from './agent';
import { attentionFeature } from './attention';
import { backupFeature } from './backup';
import { exchangeFeature } from './exchange';
import { filesFeature } from './files';
import { gnupgFeature } from './gnupg';
import { keyringFeature } from './keyring';
import { keysFeature } from './keys';
import { looseFeature } from './loose';
import { networkFeature } from './network';
import { trustFeature } from './trust';

export const FEATURES: ((engine: Engine) => AnyFeature)[] = [
  keyringFeature,
  keysFeature,
  backupFeature,
  trustFeature,
  attentionFeature,
  exchangeFeature,
  looseFeature,
  filesFeature,
  agentFeature,
  gnupgFeature,
  networkFeature,
];
