import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import type { AgentStatus, SocketState, UnlockedSecret } from '../../../shared/api/agent';
import { KeygroveError, toFailure } from '../../../shared/errors';
import { toIsoTime } from '../base/time';
import type { Context } from '../secrets/context';
import { forgetOn } from '../secrets/forget';
import { heldKeys } from '../secrets/held-keys';
import { type CacheEntry, endOf } from '../secrets/secret-cache';
import { secretIdOf } from '../secrets/stored-secret';
import { PRIVATE_FOLDER } from '../storage/files';
import { reportRefusal } from './client-context';
import { APP_SOCKET, serveControl, WINDOWLESS_SOCKET } from './control';
import { switchesDocument } from './documents';
import { GpgAgent, type GpgAgentOptions } from './gpg/server';
import { stopGpgAgent } from './gpg/take-over';
import { switchedGpgSocket } from './setup/switches';
import type { Connection } from './sockets/connection';
import { listen, type Listener, type Serve } from './sockets/listener';
import { prepareSocketFolder, socketPath, SSH_SOCKET } from './sockets/paths';
import { SshAgent } from './ssh/server';

export interface ServiceOptions extends Pick<GpgAgentOptions, 'pinentryFor'> {
  host: AgentStatus['host'];
  /** Called when `status()` would answer differently. */
  onChange?(): void;
  /** The app has started on the same home. */
  onMakeWay?(): void;
}

type Role = 'ssh' | 'gpg' | 'control';

interface Place extends SocketState {
  listener: Listener | null;
  /** Runs before each attempt to listen. */
  prepare?(isRetry: boolean): void | Promise<void>;
}

const TICK_MS = 2_000;
/** The wall clock runs on during sleep and the monotonic one does not. */
const SLEEP_GAP_MS = 10_000;

function unlockedView(entry: CacheEntry): UnlockedSecret {
  const { id, secret, temporary } = entry;
  const iso = (milliseconds: number): string => toIsoTime(Math.round(milliseconds / 1000));
  return {
    id,
    kind: temporary ? 'temporary' : secret ? 'key' : 'passphrase',
    label: secret?.shown.label ?? 'A passphrase that gpg asked for',
    fingerprint: secret?.shown.fingerprint ?? null,
    algorithm: secret?.shown.algorithm ?? null,
    until: iso(endOf(entry)),
    latest: iso(endOf(entry, { idle: Infinity, max: entry.lifetime().max })),
  };
}

/** The agent as the app and `keygrove agent` both host it. */
export class AgentService {
  private readonly places = new Map<Role, Place>();
  private readonly servers: Record<Role, Serve>;
  private readonly ssh: SshAgent;
  private readonly stops: (() => void)[];
  private clockOffset = Date.now() - performance.now();
  private queue: Promise<unknown> = Promise.resolve();
  private gpgSwitch: string | null = null;
  private isStopped = false;

  constructor(
    private readonly context: Context,
    private readonly options: ServiceOptions,
  ) {
    const changed = (): void => options.onChange?.();
    const socketPaths = (): { gpg?: string; ssh?: string } => ({
      gpg: this.places.get('gpg')?.path,
      ssh: this.places.get('ssh')?.path,
    });
    const gpg = new GpgAgent(context, { socketPaths, pinentryFor: options.pinentryFor });
    this.ssh = new SshAgent(context, changed);
    this.servers = {
      ssh: (connection) => this.ssh.serve(connection),
      gpg: (connection) => gpg.serve(connection),
      control: (connection) => this.control(connection),
    };
    const timer = setInterval(() => this.tick(), TICK_MS).unref();
    this.stops = [
      () => clearInterval(timer),
      context.cache.onChange(changed),
      context.keyring.onChange(() => this.forgetRemovedKeys()),
    ];
  }

  /** Where this fails, it throws, and tries again by itself. */
  serveSsh(path?: string): Promise<void> {
    return this.inTurn(() => (path ? this.open('ssh', path) : this.openInHome('ssh', SSH_SOCKET)));
  }

  /** With `takeOver`, a gpg-agent that holds the socket is stopped first. */
  serveGpg(path: string, { takeOver }: { takeOver: boolean }): Promise<void> {
    return this.inTurn(() =>
      this.open('gpg', path, async (isRetry) => {
        if (isRetry) return;
        // gpg's folder under /run/user is gone after a restart.
        mkdirSync(dirname(path), { recursive: true, mode: PRIVATE_FOLDER });
        if (takeOver) await stopGpgAgent(path);
      }),
    );
  }

  /** Serves gpg's own socket while the gpg switch is on, from now on, whichever program flips it. */
  async followGpgSwitch(): Promise<void> {
    const { keyring } = this.context;
    const report = (error: unknown): void =>
      reportRefusal(this.context, 'The agent cannot serve gpg.', error);
    const isFirst = this.gpgSwitch === null;
    const state = JSON.stringify(keyring.read(switchesDocument).gpg);
    if (state === this.gpgSwitch) return;
    this.gpgSwitch = state;
    if (isFirst) this.stops.push(keyring.onChange(() => void this.followGpgSwitch().catch(report)));
    const path = await switchedGpgSocket(this.context);
    if (state !== this.gpgSwitch) return;
    await (path ? this.serveGpg(path, { takeOver: true }) : this.inTurn(() => this.close('gpg')));
  }

  serveControl(): Promise<void> {
    const name = this.options.host === 'app' ? APP_SOCKET : WINDOWLESS_SOCKET + process.pid;
    return this.inTurn(() => this.openInHome('control', name));
  }

  private close(role: Role): void {
    if (!this.places.has(role)) return;
    this.places.get(role)?.listener?.close();
    this.places.delete(role);
    this.options.onChange?.();
  }

  stop(): void {
    this.isStopped = true;
    for (const stop of this.stops) stop();
    for (const role of this.places.keys()) this.close(role);
    this.context.cache.clear();
  }

  status(): AgentStatus {
    const stateOf = (role: Role): SocketState | null => {
      const place = this.places.get(role);
      return place ? { path: place.path, problem: place.problem } : null;
    };
    return {
      pid: process.pid,
      host: this.options.host,
      ssh: stateOf('ssh'),
      gpg: stateOf('gpg'),
      sshLocked: this.ssh.isLocked,
      unlocked: this.context.cache.list().map(unlockedView),
      uses: [...this.context.cache.log.recent],
    };
  }

  private inTurn(work: () => void | Promise<void>): Promise<void> {
    const done = this.queue.then(() => (this.isStopped ? undefined : work()));
    this.queue = done.catch(() => undefined);
    return done;
  }

  private openInHome(role: Role, name: string): Promise<void> {
    const { home } = this.context.keyring;
    return this.open(role, socketPath(home, name), () => prepareSocketFolder(home));
  }

  private async open(role: Role, path: string, prepare?: Place['prepare']): Promise<void> {
    const earlier = this.places.get(role);
    if (earlier?.path === path && earlier.listener?.isInPlace()) return;
    earlier?.listener?.close();
    const problem = earlier?.problem ?? null;
    const place: Place = { path, problem, listener: null, prepare };
    this.places.set(role, place);
    try {
      await prepare?.(earlier?.prepare === prepare);
      place.listener = await listen(path, this.servers[role]);
      place.problem = null;
      if (this.places.get(role) !== place) place.listener.close();
    } catch (error) {
      place.problem = toFailure(error).message;
      throw error;
    } finally {
      if (!earlier || place.problem !== problem) this.options.onChange?.();
    }
  }

  private tick(): void {
    const offset = Date.now() - performance.now();
    if (offset - this.clockOffset > SLEEP_GAP_MS) forgetOn(this.context, 'forgetOnSuspend');
    this.clockOffset = offset;
    // A socket that was removed, or that another program held, is taken once its path is free.
    for (const [role, place] of this.places) {
      const reopen = async (): Promise<void> => {
        if (this.places.get(role) === place) await this.open(role, place.path, place.prepare);
      };
      this.inTurn(reopen).catch(() => undefined);
    }
  }

  /** A deleted key, or one with a new passphrase, must not stay unlocked. */
  private forgetRemovedKeys(): void {
    let ids: Set<string> | undefined;
    try {
      this.context.cache.forget(({ id, secret, temporary }) => {
        ids ??= new Set(heldKeys(this.context).map(({ packet }) => secretIdOf(packet)));
        return secret !== undefined && !temporary && !ids.has(id);
      });
    } catch {
      this.context.cache.clear();
    }
  }

  private control(connection: Connection): Promise<void> {
    return serveControl(connection, async (request) => {
      if (request.type === 'status') return this.status();
      if (request.type === 'forget') this.context.cache.clear();
      if (request.type === 'make-way') this.options.onMakeWay?.();
      if (request.type !== 'ask') return null;
      if (this.options.host === 'app') return this.context.pinentry.ask(request.prompt, connection.signal);
      throw new KeygroveError('unsupported', 'Only the app shows prompts.');
    });
  }
}
