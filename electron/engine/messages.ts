/** What passes between Electron's main thread and the engine thread. */
import type { Notice, Progress } from '../../shared/activity';
import type { Command, RuntimeInfo } from '../../shared/api/shell';
import type { Result } from '../../shared/errors';
import type { Answer, Prompt } from '../../shared/prompt';
import type { SystemEvent } from './feature';
import type { Host } from './host';

export interface EngineOptions {
  home: string;
}

/** The host, and what only the runner asks of the main thread. */
export interface Desktop extends Host {
  runtime(): Promise<RuntimeInfo>;
  chooseFiles(title: string, kind: 'file' | 'files' | 'folder'): Promise<string[]>;
  chooseSaveFile(title: string, name: string, folder: string | null): Promise<string | null>;
  showInFolder(path: string): Promise<void>;
  takePending(): Promise<{ files: string[]; commands: Command[] }>;
  /** The main thread keeps the notices, so that they outlive a crash of the engine. */
  raiseNotice(notice: Notice): Promise<void>;
  takeNotices(): Promise<Notice[]>;
}

/** Work that the engine answers with a `result`. */
export type Job =
  { type: 'call'; name: unknown; args: unknown } | { type: 'adopt'; paths: unknown } | { type: 'idle' };

export type ToEngine =
  | (Job & { id: number })
  | { type: 'cancel'; id: number }
  | { type: 'reply'; id: number; result: Result<unknown> }
  | { type: 'answer'; id: number; answer: Answer }
  | { type: 'system'; event: SystemEvent }
  | { type: 'tray'; action: string }
  | { type: 'stop' };

export type FromEngine =
  /** A `Result` as JSON: one string crosses to the page far faster than a large object. */
  | { type: 'result'; id: number; json: string }
  | { type: 'progress'; id: number; progress: Progress }
  | { type: 'event'; name: string; payload: unknown }
  | { type: 'request'; id: number; method: keyof Desktop; args: unknown[] }
  | { type: 'ask'; id: number; prompt: Prompt }
  | { type: 'withdraw'; id: number }
  | { type: 'stopped' };
