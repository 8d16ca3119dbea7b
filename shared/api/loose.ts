import * as z from 'zod';
import type { Undoable } from '../activity';
import { fingerprint, keyAddress, place, shortText, takes } from './call';

const looseKeys = z.array(fingerprint).min(1);
const ghost = z.strictObject({ userId: shortText });

export const looseApi = {
  /** Never makes a signature. */
  'loose.file': takes(z.strictObject({ keys: looseKeys, place })).returns<Undoable>(),
  'loose.bind': takes(
    z.strictObject({
      keys: looseKeys,
      master: fingerprint,
      usage: z.array(z.enum(['sign', 'encrypt', 'auth'])).optional(),
    }),
  ).returns<Undoable>(),
  'loose.delete': takes(z.strictObject({ keys: looseKeys })).returns<Undoable>(),
  'loose.protect': takes(z.strictObject({ fingerprint })).returns<void>(),
  'loose.label': takes(
    z.strictObject({ fingerprint, tag: shortText.nullable(), comment: shortText }),
  ).returns<Undoable>(),
  'loose.setTag': takes(z.strictObject({ key: keyAddress, tag: shortText.nullable() })).returns<Undoable>(),
  'loose.addGhost': takes(ghost).returns<Undoable>(),
  'loose.removeGhost': takes(ghost).returns<Undoable>(),
  'loose.renameGhost': takes(ghost.extend({ newUserId: shortText })).returns<Undoable>(),
  'loose.allowHop': takes(ghost).returns<Undoable>(),
};

export interface LooseEvents {}
