import type { agentApi } from '../../../shared/api/agent';
import { toResult } from '../../../shared/errors';
import { readAgentSettings, setAgentSetting } from '../../core/agent/configure';
import { askAgents } from '../../core/agent/control';
import { AgentService } from '../../core/agent/service';
import { applySwitch, planSwitch, readSwitches, renewLaunchers } from '../../core/agent/setup/switches';
import { listSshKeys, setSshKeyOptions } from '../../core/agent/ssh/keys';
import { forgetEntry, forgetIfIdle, forgetOn } from '../../core/secrets/forget';
import type { Engine, Feature } from '../feature';
import { agentTrayItems } from './agent/tray';

const TICK_MS = 5_000;
/** A burst of signatures redraws the window and the tray once. */
const REDRAW_MS = 100;

export function agentFeature(engine: Engine): Feature<typeof agentApi> {
  const { context, host, grants } = engine;
  let redraw: NodeJS.Timeout | undefined;

  const drawTray = (): void => {
    const status = service.status();
    void host.setUnlockedCount(status.unlocked.length);
    void host.setTraySection('agent', agentTrayItems(status, Date.now()));
  };
  const changed = (): void => {
    redraw ??= setTimeout(() => {
      redraw = undefined;
      drawTray();
      engine.emit('agent.changed', null);
    }, REDRAW_MS);
  };
  const service = new AgentService(context, { host: 'app', onChange: changed });

  const tick = async (): Promise<void> => {
    if (context.cache.list().length === 0) return;
    forgetIfIdle(context, await host.idleSeconds());
    drawTray();
  };
  const timer = setInterval(() => void tick(), TICK_MS);

  return {
    async start() {
      // A home that cannot hold sockets is no reason for a message at each start: the Agent view and the tray tell.
      await toResult(() => service.serveControl());
      await toResult(() => askAgents(context.keyring.home, 'make-way'));
      await toResult(() => service.serveSsh());
      await Promise.all([service.followGpgSwitch(), renewLaunchers(context)]);
    },
    stop() {
      service.stop();
      clearInterval(timer);
      clearTimeout(redraw);
    },
    onSystemEvent(event) {
      if (event === 'suspend') forgetOn(context, 'forgetOnSuspend');
      else if (event === 'screen-locked') forgetOn(context, 'forgetOnScreenLock');
      else if (event !== 'resume') context.cache.clear();
    },
    handlers: {
      'agent.status': () => service.status(),
      'agent.forget': ({ id }) => (id === undefined ? context.cache.clear() : forgetEntry(context, id)),
      'agent.clearLog': () => context.cache.log.clear(),
      'agent.sshKeys': (_, call) => listSshKeys(call),
      'agent.setSshKey': ({ id, options }, call) => setSshKeyOptions(call, [id], options),
      'agent.settings': (_, call) => readAgentSettings(call),
      'agent.setSetting': ({ name, value }, call) => setAgentSetting(call, name, value),
      'agent.setPatternFile': ({ file }, call) =>
        setAgentSetting(call, 'checkPassphrasePattern', file === null ? '' : grants.path(file, 'read')),
      'agent.switches': async (_, call) => ({ ...readSwitches(call), login: await host.startsAtLogin() }),
      'agent.planSwitch': (switching, call) => planSwitch(call, switching),
      'agent.applySwitch': ({ token, ...switching }, call) => applySwitch(call, switching, token),
      'agent.setStartAtLogin': ({ enabled }) => host.setStartAtLogin(enabled),
    },
  };
}
