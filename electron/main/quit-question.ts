import { type BrowserWindow, dialog, type MessageBoxOptions } from 'electron';
import type { RunningWork } from './running-work';

const ANSWERS = [
  ['stay', 'Keep working'],
  ['when-done', 'Quit when done'],
  ['now', 'Stop and quit'],
] as const;

export type QuitAnswer = (typeof ANSWERS)[number][0];

/** A dialog of the system's own, since the window may be closed or hung. Enter and Escape keep the work. */
export async function askToQuit(
  { lines, needsWindow }: RunningWork,
  parent: BrowserWindow | undefined,
): Promise<QuitAnswer> {
  const answers = ANSWERS.filter(([answer]) => answer !== 'when-done' || !needsWindow);
  const options: MessageBoxOptions = {
    type: 'warning',
    title: 'Quit Keygrove?',
    message: 'Keygrove is still working.',
    detail: `${lines.map((line) => `• ${line}`).join('\n')}\n\nIf you stop now, unfinished work is given up. Your originals are kept.`,
    buttons: answers.map(([, label]) => label),
    defaultId: 0,
    cancelId: 0,
    noLink: true,
  };
  const { response } = await (parent
    ? dialog.showMessageBox(parent, options)
    : dialog.showMessageBox(options));
  return answers[response]?.[0] ?? 'stay';
}
