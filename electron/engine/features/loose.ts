import type { TiedFile, looseApi } from '../../../shared/api/loose';
import { KeygroveError } from '../../../shared/errors';
import type { Context } from '../../core/context';
import { Mismatch } from '../../core/exchange/mismatch';
import type * as Loose from '../../core/loose';
import type { Engine, Feature } from '../feature';

function withCore<Args, Value>(
  handle: (core: typeof Loose, args: Args, context: Context) => Value | Promise<Value>,
): (args: Args, context: Context) => Promise<Value> {
  return async (args, context) => handle(await import('../../core/loose'), args, context);
}

export function looseFeature({ grants }: Engine): Feature<typeof looseApi> {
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
      'loose.previewSsh': withCore(async (core, _, context) =>
        core.previewFiles(context, await core.listSshKeyFiles(), core.SSH_IMPORT),
      ),
      'loose.importSsh': withCore(async (core, _, context) =>
        core.importFiles(context, await core.listSshKeyFiles(), core.SSH_IMPORT),
      ),
      'loose.file': withCore((core, { keys, place }, context) => core.fileKeys(context, keys, place)),
      'loose.bind': withCore((core, { keys, master, usage }, context) =>
        core.bindLooseKeys(context, keys, master, usage),
      ),
      'loose.delete': withCore((core, { keys }, context) => core.deleteLooseKeys(context, keys)),
      'loose.protect': withCore((core, { fingerprint }, context) =>
        core.protectLooseKey(context, fingerprint),
      ),
      'loose.label': withCore((core, { fingerprint, ...label }, context) =>
        core.labelLooseKey(context, fingerprint, label),
      ),
      'loose.setTag': withCore((core, { key, tag }, context) => core.setTag(context, key, tag)),
      'loose.sshLines': withCore((core, { keys }, context) =>
        keys
          .map((address) => core.singleKeyAt(context, address))
          .map(({ key, comment }) => core.sshPublicLine(key, comment))
          .join('\n'),
      ),
      'loose.export': withCore(async (core, { key, file, ...options }, context) => {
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
      'loose.addGhost': withCore((core, { userId }, context) => core.addGhost(context, userId)),
      'loose.removeGhost': withCore((core, { userId }, context) => core.removeGhost(context, userId)),
      'loose.renameGhost': withCore((core, { userId, newUserId }, context) =>
        core.renameGhost(context, userId, newUserId),
      ),
      'loose.allowHop': withCore((core, { userId }, context) => core.allowHop(context, userId)),
      'loose.ties': withCore(async (core, _, context) => {
        const tied: TiedFile[] = [];
        for (const tie of core.listTies(context))
          tied.push({ ...(await core.previewTie(context, tie)), file: grants.grant(tie.path, 'read') });
        return tied;
      }),
      'loose.tie': withCore(async (core, { file, slot, secret }, context) => {
        const spec = slot && core.specAt(slot.place, core.checkTag(slot.tag));
        return core.addTie(context, await writablePath(file, context), spec, secret);
      }),
      'loose.untie': withCore((core, { file }, context) =>
        core.removeTie(context, grants.path(file, 'read')),
      ),
      'loose.sync': withCore((core, { file, preview }, context) =>
        core.syncAsPreviewed(context, core.requireTie(context, grants.path(file, 'read')), preview),
      ),
    },
  };
}
