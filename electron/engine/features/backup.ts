import type { backupApi } from '../../../shared/api/backup';
import * as backups from '../../core/backup';
import { checkHome } from '../../core/backup/check';
import type { Engine, Feature } from '../feature';
import { savingFiles } from '../save-file';

export function backupFeature(engine: Engine): Feature<typeof backupApi> {
  const { grants, host } = engine;
  const save = savingFiles(engine);
  return {
    handlers: {
      'backup.check': (_, context) => checkHome(context),
      'backup.paper': async ({ fingerprint, file }, context) => {
        await backups.refuseDamagedMasters(context.keyring, [fingerprint]);
        const sheet = backups.paperBackup(context, fingerprint);
        await (file === undefined ? host.printText('Paper backup', sheet) : save(file, sheet, true));
        await backups.recordBackup(context, [fingerprint], 'paper');
      },
      'backup.importPaper': ({ file }, context) =>
        backups.importPaperBackup(context, grants.path(file, 'read')),
      'backup.backUpHome': async ({ file }, context) => {
        const { backUpHome } = await import('../../core/backup/home-backup');
        await backUpHome(context, (backup, earlier) => save(file, backup, true, earlier));
      },
      'backup.restoreHome': async ({ file }, context) => {
        const { restoreHome } = await import('../../core/backup/home-backup');
        return restoreHome(context, grants.path(file, 'read'));
      },
      'backup.declare': ({ fingerprint }, context) =>
        backups.recordBackup(context, [fingerprint], 'declared'),
      'backup.trash': (_, context) => backups.listTrash(context),
      'backup.restoreFromTrash': ({ ids }, context) => backups.restoreFromTrash(context, ids),
      'backup.eraseFromTrash': ({ ids }, context) => backups.eraseFromTrash(context, ids),
      'backup.copies': ({ ids }, context) => backups.describeCopies(context, ids),
      'backup.tryCopy': ({ id }, context) => backups.tryCopy(context, id),
      'backup.useCopy': ({ id }, context) => backups.takeCopy(context, id),
      'backup.discardCopy': ({ id }, context) => backups.discardCopy(context, id),
    },
  };
}
