import { create } from 'zustand';
import type { MessageReport } from '../../shared/messages';

export interface Note {
  text: string;
  /** What the last action found. Any edit ends it, so that it never speaks for other text. */
  report: MessageReport | null;
  /** The text before the last action. */
  previous: string | null;
}

/** In memory only: it outlives the view, and goes with the window. */
export const useNote = create<Note>(() => ({ text: '', report: null, previous: null }));

export function setNote(text: string): void {
  useNote.setState({ text, report: null, previous: null });
}

export function replaceNote(text: string, report: MessageReport | null = null): void {
  useNote.setState((note) => ({
    text,
    report,
    previous: note.text === text || note.text === '' ? null : note.text,
  }));
}
