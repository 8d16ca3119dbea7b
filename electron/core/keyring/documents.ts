import * as z from 'zod';
import { defineDocument } from '../storage/document';

export const settingsDocument = defineDocument(
  'settings',
  z.looseObject({
    workingKey: z.string().nullable().default(null),
    maxNestLevel: z.number().int().min(0).max(32).default(5),
  }),
);
