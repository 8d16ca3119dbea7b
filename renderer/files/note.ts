import { create } from 'zustand';
import type { ReportProps } from './Report';

export interface Note {
  text: string;
  /** What the last action found or did. Any edit ends it, so that it never speaks for other text. */
  result: ReportProps | null;
  /** The text before the last action. */
  previous: string | null;
}

/** In memory only: it outlives the view, and goes with the window. */
export const useNote = create<Note>(() => ({ text: '', result: null, previous: null }));

export function setNote(text: string): void {
  useNote.setState({ text, result: null, previous: null });
}

export function replaceNote(text: string, result: ReportProps | null = null): void {
  useNote.setState((note) => ({
    text,
    result,
    previous: note.text === text || note.text === '' ? null : note.text,
  }));
}
