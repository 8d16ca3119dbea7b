export interface Progress {
  /** What is being done: "Checking signatures". */
  label: string;
  done: number;
  /** null where the amount of work is not known. */
  total: number | null;
  unit: 'items' | 'bytes';
}

/** Something the user should hear of without having asked, such as an automatic move. */
export interface Notice {
  level: 'info' | 'warning' | 'error';
  message: string;
  /** Pass to `keyring.undo` to take it back. */
  undoToken?: string;
}

/** The result of a change that can be taken back. */
export interface Undoable {
  undoToken: string;
}
