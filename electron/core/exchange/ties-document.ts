import * as z from 'zod';
import { defineDocument } from '../storage/document';

/** The files that are kept in step with the keyring. A tie never holds a shell command. */
export const tiesDocument = defineDocument(
  'ties',
  z.looseObject({
    ties: z
      .array(
        z.looseObject({
          /** Absolute. A file has one tie. */
          path: z.string(),
          /** A SPEC, or null for a keyring file. */
          spec: z.string().nullable().default(null),
          secret: z.boolean().default(false),
        }),
      )
      .default([]),
  }),
);

export type Tie = z.output<typeof tiesDocument.schema>['ties'][number];
