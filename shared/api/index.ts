import type * as z from 'zod';
import type { Progress } from '../activity';
import type { Result } from '../errors';
import { agentApi, type AgentEvents } from './agent';
import { attentionApi } from './attention';
import { backupApi } from './backup';
import type { Call, FileHandle } from './call';
import { doctorApi } from './doctor';
import { exchangeApi } from './exchange';
import { filesApi, type FilesEvents } from './files';
import { gnupgApi, type GnupgEvents } from './gnupg';
import { keyringApi, type KeyringEvents } from './keyring';
import { keysApi, type KeysEvents } from './keys';
import { looseApi, type LooseEvents } from './loose';
import { networkApi, type NetworkEvents } from './network';
import { shellApi, type ShellEvents } from './shell';
import { trustApi, type TrustEvents } from './trust';

/** Requests that the engine thread answers. */
export const engineApi = {
  ...agentApi,
  ...attentionApi,
  ...backupApi,
  ...exchangeApi,
  ...filesApi,
  ...gnupgApi,
  ...keyringApi,
  ...keysApi,
  ...looseApi,
  ...networkApi,
  ...trustApi,
};

export const api = { ...engineApi, ...shellApi, ...doctorApi };

export type Events = AgentEvents &
  FilesEvents &
  GnupgEvents &
  KeyringEvents &
  KeysEvents &
  LooseEvents &
  NetworkEvents &
  TrustEvents &
  ShellEvents;

export type Api = typeof api;
export type CallName = keyof Api;
export type ArgsOf<Of extends Call> = z.input<Of['args']>;
export type ValueOf<Of extends Call> = Of extends Call<z.ZodType, infer Value> ? Value : never;

/** What the preload puts at `window.keygrove`. `callId` is the caller's own, to cancel and follow a call. */
export interface Bridge<DroppedFile> {
  /** Resolves to the `Result` as JSON: one string crosses the context bridge far faster than an object tree. */
  call<Name extends CallName>(name: Name, args: ArgsOf<Api[Name]>, callId: number): Promise<string>;
  cancel(callId: number): void;
  /** Like `on`, returns the function that stops listening. */
  onProgress(listener: (callId: number, progress: Progress) => void): () => void;
  on<Name extends keyof Events>(name: Name, listener: (payload: Events[Name]) => void): () => void;
  /** Turns the `File` objects of a real drop into handles. */
  adoptDrop(files: DroppedFile[]): Promise<Result<FileHandle[]>>;
}
