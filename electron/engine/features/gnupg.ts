import type { gnupgApi } from '../../../shared/api/gnupg';
import { defaultGnupgFolder } from '../../core/gnupg/folder';
import type { Access, Engine, Feature } from '../feature';

export function gnupgFeature({ grants }: Engine): Feature<typeof gnupgApi> {
  const pathOf = (folder: string | null, access: Access): string =>
    folder === null ? defaultGnupgFolder() : grants.path(folder, access);
  return {
    handlers: {
      'gnupg.preview': async ({ folder, restoreDeleted }, context) =>
        (await import('../../core/gnupg/import')).previewGnupg(context, {
          folder: pathOf(folder, 'read'),
          restoreDeleted,
        }),
      'gnupg.import': async ({ folder, restoreDeleted }, context) =>
        (await import('../../core/gnupg/import')).importGnupg(context, {
          folder: pathOf(folder, 'read'),
          restoreDeleted,
        }),
      'gnupg.folder': ({ folder }) => pathOf(folder, 'read'),
      'gnupg.isInstalled': async () => (await import('../../core/gnupg/program')).findGpg() !== null,
      'gnupg.send': async ({ folder, ...options }, context) =>
        (await import('../../core/gnupg/send')).sendToGnupg(context, {
          ...options,
          folder: pathOf(folder, 'write'),
        }),
    },
  };
}
