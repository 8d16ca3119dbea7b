import type * as z from 'zod';
import type { Events, ValueOf } from '../../shared/api';
import type { Call, FileHandle } from '../../shared/api/call';
import type { Context } from '../core/secrets/context';
import type { Host } from './host';

export type Access = 'read' | 'write';

/** The files that the window may name. */
export interface Grants {
  /** Throws for an unknown handle, and for `write` unless a save or folder dialog chose it. */
  path(id: string, access: Access): string;
  /** Lets the window name a path that the user chose, or that we wrote for them. */
  grant(path: string, access: Access): FileHandle;
}

/** What a feature gets for the life of the engine thread. */
export interface Engine {
  /** For work that no call of the window started. It is never aborted. */
  context: Context;
  grants: Grants;
  host: Host;
  /** Reaches the main window, if it is open. */
  emit<Name extends keyof Events>(name: Name, payload: Events[Name]): void;
}

/** Arguments arrive validated; `context` carries this call's abort signal and progress. */
export type Handlers<Calls extends Record<string, Call>> = {
  [Name in keyof Calls]: (
    args: z.output<Calls[Name]['args']>,
    context: Context,
  ) => ValueOf<Calls[Name]> | Promise<ValueOf<Calls[Name]>>;
};

export type SystemEvent = 'suspend' | 'resume' | 'screen-locked' | 'hangup' | 'forget-passphrases';

export interface Lifecycle {
  /** Runs once the keyring is open. Calls are served meanwhile; a failure becomes a notice. */
  start?(): void | Promise<void>;
  /** Resolves once work that outlives its call is done. An app with no window and no tray quits only then. */
  idle?(): Promise<void>;
  /** Awaited before the app quits. */
  stop?(): void | Promise<void>;
  onSystemEvent?(event: SystemEvent): void;
  /** Every feature hears every click on a tray item that has an `action`. */
  onTrayAction?(action: string, context: Context): void | Promise<void>;
}

export interface Feature<Calls extends Record<string, Call>> extends Lifecycle {
  handlers: Handlers<Calls>;
}

export interface AnyFeature extends Lifecycle {
  handlers: Record<string, (args: never, context: Context) => unknown>;
}
