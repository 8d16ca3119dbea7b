import type { exchangeApi, TiedFile } from '../../../shared/api/exchange';
import { KeygroveError } from '../../../shared/errors';
import { exportKeys } from '../../core/exchange/export-keys';
import { importFiles, previewFiles } from '../../core/exchange/import-files';
import { importKeyring, previewImport, toImportReport } from '../../core/exchange/import-keys';
import { Mismatch } from '../../core/exchange/mismatch';
import { readKeyringBytes } from '../../core/intake/read-keyring';
import { recordBackup } from '../../core/keyring/backup-record';
import { refuseDamagedMasters } from '../../core/keyring/copies/damaged-secrets';
import type { Context } from '../../core/secrets/context';
import type { Engine, Feature } from '../feature';
import { withLazyCore } from '../lazy-core';
import { savingFiles } from '../save-file';

const withCore = withLazyCore(() => import('../../core/exchange'));

export function exchangeFeature(engine: Engine): Feature<typeof exchangeApi> {
  const { grants, host } = engine;
  const save = savingFiles(engine);
  const pathsOf = (files: string[]): string[] => files.map((id) => grants.path(id, 'read'));
  /** A file that was only opened or dropped becomes writable by the user's word in the pinentry, not the window's. */
  const writablePath = async (file: string, { pinentry, requester, signal }: Context): Promise<string> => {
    const path = grants.path(file, 'read');
    try {
      return grants.path(file, 'write');
    } catch {
      const description = `Let Keygrove change ${path} when you sync it?`;
      const prompt = {
        kind: 'confirm',
        requester,
        title: 'Tie a file',
        description,
        okLabel: 'Allow',
      } as const;
      if ((await pinentry.ask(prompt, signal)).outcome === 'ok') return path;
      throw new KeygroveError('cancelled', 'Cancelled.');
    }
  };
  return {
    handlers: {
      'exchange.previewImport': ({ files }, context) =>
        previewFiles(context, pathsOf(files), { secrets: true }),
      'exchange.import': ({ files }, context) => importFiles(context, pathsOf(files), { secrets: true }),
      'exchange.importText': async ({ text, preview }, context) => {
        const keyring = readKeyringBytes(Buffer.from(text));
        if (!preview) return importKeyring(context, keyring, { secrets: true });
        return toImportReport(await previewImport(context, keyring, { secrets: true }));
      },
      'exchange.export': async ({ fingerprints, file, binary, ...options }, context) => {
        if (file === undefined) {
          if (options.secret)
            throw new KeygroveError('invalid-argument', 'A secret key can be exported to a file only.');
          return host.copyText(exportKeys(context, fingerprints, { ...options, armor: true }).toString());
        }
        if (options.secret) await refuseDamagedMasters(context.keyring, fingerprints, options);
        await save(file, exportKeys(context, fingerprints, { ...options, armor: !binary }), options.secret);
        if (options.secret) await recordBackup(context, fingerprints, 'export', options);
      },
      'exchange.exportSingle': withCore(async (core, { key, file, ...options }, context) => {
        const selection = { masters: [], singles: [core.singleKeyAt(context, key)] };
        const path = grants.path(file, 'write');
        // The save dialog has asked about replacing the file, and our own has warned of weak protection.
        const agreed = { ...options, isWarned: true, confirm: (): Promise<void> => Promise.resolve() };
        const written = await core.exportToFile(context, selection, path, agreed).catch((error: unknown) => {
          if (!(error instanceof Mismatch)) throw error;
          return core.exportToFile(context, selection, path, { ...agreed, replace: true });
        });
        return written.length > 0;
      }),
      'exchange.sshLines': withCore((core, { keys }, context) =>
        keys
          .map((address) => core.singleKeyAt(context, address))
          .map(({ key, comment }) => core.sshPublicLine(key, comment))
          .join('\n'),
      ),
      'exchange.previewSsh': withCore(async (core, _, context) =>
        core.previewFiles(context, await core.listSshKeyFiles(), core.SSH_IMPORT),
      ),
      'exchange.importSsh': withCore(async (core, _, context) =>
        core.importFiles(context, await core.listSshKeyFiles(), core.SSH_IMPORT),
      ),
      'exchange.ties': withCore(async (core, _, context) => {
        const tied: TiedFile[] = [];
        for (const tie of core.listTies(context))
          tied.push({ ...(await core.previewTie(context, tie)), file: grants.grant(tie.path, 'read') });
        return tied;
      }),
      'exchange.tie': withCore(async (core, { file, slot, secret }, context) => {
        const spec = slot && core.specAt(slot.place, core.checkTag(slot.tag));
        return core.addTie(context, await writablePath(file, context), spec, secret);
      }),
      'exchange.untie': withCore((core, { file }, context) =>
        core.removeTie(context, grants.path(file, 'read')),
      ),
      'exchange.sync': withCore((core, { file, preview }, context) =>
        core.syncAsPreviewed(context, core.requireTie(context, grants.path(file, 'read')), preview),
      ),
    },
  };
}
