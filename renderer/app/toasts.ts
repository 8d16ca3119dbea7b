import { create } from 'zustand';
import type { Notice } from '../../shared/activity';
import { toFailure, toResult } from '../../shared/errors';
import type { Tone } from '../design/Feedback';
import { call } from './call';

export interface ToastOptions {
  /** 'success' unless given. Warnings and errors stay until they are dismissed. */
  tone?: Tone;
  detail?: string;
  /** Adds an Undo button, and makes this the change that Ctrl+Z takes back. */
  undoToken?: string;
  action?: { label: string; run(): unknown };
}

export interface Toast extends ToastOptions {
  id: number;
  message: string;
}

export const useToasts = create<Toast[]>(() => []);

const undoable: { undoToken: string; message: string }[] = [];
let lastId = 0;

/** Such as "Fingerprint copied": old news once there is another toast. */
function isPlainSuccess({ tone = 'success', detail, undoToken, action }: Toast): boolean {
  return tone === 'success' && !detail && !undoToken && !action;
}

export function toast(message: string, options: ToastOptions = {}): void {
  const { undoToken } = options;
  if (undoToken) undoable.push({ undoToken, message });
  const isReplaced = (shown: Toast): boolean =>
    isPlainSuccess(shown) || (shown.message === message && shown.detail === options.detail);
  const others = useToasts.getState().filter((shown) => !isReplaced(shown));
  useToasts.setState([...others, { ...options, id: ++lastId, message }], true);
}

function dismissWhere(matches: (shown: Toast) => boolean): void {
  useToasts.setState((toasts) => toasts.filter((shown) => !matches(shown)), true);
}

export function dismissToast(id: number): void {
  dismissWhere((shown) => shown.id === id);
}

/** Shows an error's message and hint. The user's own cancelling is no news, and stays silent. */
export function showError(error: unknown): void {
  const { code, message, hint } = toFailure(error);
  if (code !== 'cancelled') toast(message, { tone: 'danger', detail: hint });
}

/** Runs an event handler that may throw or reject. */
export function attempt(work: () => unknown): void {
  (async () => work())().catch(showError);
}

/** Takes back the change with this token, or else the latest one. */
export async function undo(undoToken = undoable.at(-1)?.undoToken): Promise<void> {
  const index = undoable.findIndex((change) => change.undoToken === undoToken);
  const [change] = index < 0 ? [] : undoable.splice(index, 1);
  if (!change) return toast('Nothing to undo', { tone: 'neutral' });
  dismissWhere((shown) => shown.undoToken === undoToken);
  const result = await toResult(() => call('keyring.undo', { undoToken: change.undoToken }));
  if (result.ok) return toast('Undone', { tone: 'neutral', detail: `Took back “${change.message}”` });
  if (result.error.code === 'cancelled') undoable.push(change);
  else toast(result.error.message, { tone: 'danger', detail: result.error.hint });
}

const NOTICE_TONES: Record<Notice['level'], Tone> = { info: 'neutral', warning: 'warning', error: 'danger' };

export async function showNotices(): Promise<void> {
  for (const { level, message, undoToken } of await call('keyring.takeNotices', {})) {
    toast(message, { tone: NOTICE_TONES[level], undoToken });
  }
}

/** Copies through the main process and says so: `what` is "Fingerprint", "Public key". */
export async function copyText(text: string, what: string): Promise<void> {
  await call('shell.copyText', { text });
  toast(`${what} copied`);
}
