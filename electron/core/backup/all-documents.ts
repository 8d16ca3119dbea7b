import { switchesDocument } from '../agent/documents';
import { tiesDocument } from '../exchange/ties-document';
import { groupsDocument } from '../files/groups';
import { filesDocument } from '../files/preferences';
import { gnupgDocument } from '../gnupg/documents';
import { backupsDocument } from '../keyring/backup-record';
import { declinedCopiesDocument } from '../keyring/copies/declined-copies';
import { settingsDocument } from '../keyring/documents';
import { looseDocument } from '../keyring/loose/document';
import { originsDocument } from '../keyring/origins';
import { trashDocument } from '../keyring/trash-store';
import { networkDocument } from '../network/documents';
import { agentDocument, passphraseDatesDocument, sshKeysDocument } from '../secrets/documents';
import type { Document } from '../storage/document';
import { trustDocument } from '../trust/database';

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
