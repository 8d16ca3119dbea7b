import {
  agentDocument,
  passphraseDatesDocument,
  sshKeysDocument,
  switchesDocument,
} from '../agent/documents';
import { groupsDocument } from '../files/groups';
import { filesDocument } from '../files/preferences';

import { gnupgDocument } from '../gnupg/documents';
import { backupsDocument } from '../keys/backup-record';
import { trashDocument } from '../keys/trash';
import { looseDocument } from '../loose/document';
import { tiesDocument } from '../loose/ties-document';
import { networkDocument, originsDocument } from '../network/documents';
import type { Document } from '../storage/document';
import { declinedCopiesDocument } from './declined-copies';
import { settingsDocument, trustDocument } from './documents';

export const ALL_DOCUMENTS: readonly Document<object>[] = [
  settingsDocument,
  trustDocument,
  looseDocument,
  tiesDocument,
  trashDocument,
  backupsDocument,
  declinedCopiesDocument,
  groupsDocument,
  filesDocument,
  agentDocument,
  sshKeysDocument,
  passphraseDatesDocument,
  switchesDocument,
  networkDocument,
  originsDocument,
  gnupgDocument,
];
