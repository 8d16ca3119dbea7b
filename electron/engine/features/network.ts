import { randomUUID } from 'node:crypto';
import type { networkApi } from '../../../shared/api/network';
import { hasCode, KeygroveError, toFailure } from '../../../shared/errors';
import { visible } from '../../../shared/text';
import { historyOf } from '../../core/keyring/origins';
import { networkDocument } from '../../core/network/documents';
import type { Haul } from '../../core/network/look-up';
import type { NetworkChanges } from '../../core/network/settings';
import type { Online } from '../../core/network/sources';
import type { Context } from '../../core/secrets/context';
import type { Engine, Feature } from '../feature';

const KEPT_HAULS = 4;
const FIRST_CHECK_MS = 60_000;
const CHECK_INTERVAL_MS = 3_600_000;

function load(): Promise<typeof import('../../core/network')> {
  return import('../../core/network');
}

export function networkFeature(engine: Engine): Feature<typeof networkApi> {
  const { grants, host } = engine;
  /** What the window has previewed, so that an import stores those very bytes. */
  const hauls = new Map<string, Haul>();
  let timer: NodeJS.Timeout | undefined;
  let periodic = new AbortController();

  const online = async (context: Context, overrides?: NetworkChanges): Promise<Online> => ({
    ...(await load()).goOnline(context, overrides),
    systemProxy: (url) => host.resolveProxy(url),
  });

  const refreshDueKeys = async (signal: AbortSignal): Promise<void> => {
    const context = { ...engine.context, signal };
    if (context.keyring.read(networkDocument).refreshDays === 0) return;
    const core = await load();
    const entries = await core.refreshKeys(await online(context), core.dueKeys(context));
    core.announceRevocations(context, entries);
    const revoked = entries.filter(({ revocation }) => revocation).map(({ userId }) => visible(userId));
    if (revoked.length > 0) await host.notify('A refresh found revocations', revoked.join('\n'), 'view:all');
  };

  const stop = (): void => {
    clearTimeout(timer);
    periodic.abort();
  };

  const schedule = (delay: number): void => {
    stop();
    const { signal } = (periodic = new AbortController());
    const run = async (): Promise<void> => {
      await refreshDueKeys(signal).catch((error: unknown) => {
        if (hasCode(error, 'cancelled')) return;
        engine.context.notify({
          level: 'warning',
          message: `Periodic refresh failed. ${toFailure(error).message}`,
        });
      });
      if (!signal.aborted) schedule(CHECK_INTERVAL_MS);
    };
    timer = setTimeout(() => void run(), delay).unref();
  };

  return {
    start: () => schedule(FIRST_CHECK_MS),
    stop,
    handlers: {
      'network.settings': async (_, context) => (await load()).networkSettings(context),
      'network.changeSettings': async ({ authorities: file, ...changes }, context) => {
        const core = await load();
        const authorities = file
          ? await core.readAuthorities(grants.path(file, 'read'))
          : file === null
            ? []
            : undefined;
        await core.changeNetworkSettings(context, { ...changes, authorities });
        // A refresh under way must not go on with the old server or proxy.
        schedule(changes.refreshDays ? 0 : FIRST_CHECK_MS);
      },
      'network.lookUp': async ({ query }, context) => {
        const core = await load();
        const haul = await core.lookUp(await online(context), core.parseQuery(query));
        const token = randomUUID();
        hauls.set(token, haul);
        for (const old of [...hauls.keys()].slice(0, -KEPT_HAULS)) hauls.delete(old);
        return { ...(await core.previewHaul(context, haul)), token };
      },
      'network.import': async ({ token, fingerprints }, context) => {
        const haul = hauls.get(token);
        if (!haul) throw new KeygroveError('not-found', 'These results are out of date.', 'Search again.');
        return (await load()).importHaul(context, haul, fingerprints);
      },
      'network.refresh': async ({ fingerprints }, context) => {
        const core = await load();
        return core.refreshKeys(await online(context), fingerprints ?? core.keysByLastCheck(context));
      },
      'network.planPublish': async ({ fingerprints }, context) =>
        (await load()).planPublish(await online(context), fingerprints),
      'network.publish': async ({ fingerprint, keyserver }, context) =>
        (await load()).publishKey(await online(context, { keyserver }), fingerprint),
      'network.requestVerification': async ({ keyserver, token, addresses }, context) => {
        const core = await load();
        return core.vksRequestVerification(
          await online(context),
          core.parseKeyserver(keyserver),
          token,
          addresses,
        );
      },
      'network.history': ({ fingerprint }, context) => historyOf(context, fingerprint),
      'network.wkdCandidates': async ({ domain }, context) => (await load()).wkdCandidates(context, domain),
      'network.exportWkd': async ({ folder, ...options }, context) => {
        const done = await (
          await load()
        ).exportWkd(context, { ...options, folder: grants.path(folder, 'write') });
        return { ...done, handle: grants.grant(done.folder, 'read') };
      },
    },
  };
}
