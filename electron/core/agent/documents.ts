import * as z from 'zod';
import { defineDocument } from '../storage/document';

const editedFile = z.looseObject({
  path: z.string(),
  /** These two let the change be taken back to the byte. */
  created: z.boolean(),
  lackedLineEnd: z.boolean(),
});

/** The user's configuration files that each switch has changed. */
export const switchesDocument = defineDocument(
  'agent-switches',
  z.looseObject({
    ssh: z.array(editedFile).default([]),
    gpg: z.array(editedFile).default([]),
    pinentry: z.array(editedFile).default([]),
  }),
);

export type EditedFile = z.output<typeof editedFile>;
