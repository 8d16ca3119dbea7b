import * as z from 'zod';
import { defineDocument } from '../storage/document';

/** Named sets of recipients. A member is a fingerprint, or any other KEY name, which is resolved at each use. */
export const groupsDocument = defineDocument(
  'groups',
  z.looseObject({
    groups: z.array(z.looseObject({ name: z.string().min(1), members: z.array(z.string()) })).default([]),
  }),
);
