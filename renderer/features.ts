import { agent } from './agent';
import { attention } from './attention';
import { backup } from './backup';
import { doctor } from './doctor';
import { exchange } from './exchange';
import type { Feature } from './feature';
import { files } from './files';
import { builtIn } from './frame/built-in';
import { gnupg } from './gnupg';
import { keys } from './keys';
import { loose } from './loose';
import { network } from './network';
import { trust } from './trust';

/** Within a menu group, a pane or the settings, contributions appear in this order. */
export const FEATURES: Feature[] = [
  builtIn,
  files,
  trust,
  attention,
  exchange,
  keys,
  backup,
  loose,
  agent,
  gnupg,
  network,
  doctor,
];
