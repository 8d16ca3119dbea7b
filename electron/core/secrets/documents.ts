import * as z from 'zod';
import { agentSettingsSchema, sshKeyOptionsSchema } from '../../../shared/agent-settings';
import { defineDocument } from '../storage/document';

export const agentDocument = defineDocument('agent', agentSettingsSchema);

/** By material ID, so that a key keeps its options wherever it moves in the tree. */
export const sshKeysDocument = defineDocument(
  'ssh-keys',
  z.looseObject({ keys: z.record(z.string(), sshKeyOptionsSchema.loose()).default({}) }),
);

/** When each protected secret was first seen with its present passphrase, by secret ID. */
export const passphraseDatesDocument = defineDocument(
  'passphrase-dates',
  z.looseObject({ since: z.record(z.string(), z.iso.datetime()).default({}) }),
);
