/** Everything that differs between Electron 33 and 45. Callers pass in the Electron objects. */

interface Clipboard {
  readText(): string | Promise<string>;
  writeText(text: string): void | Promise<void>;
}

/** The clipboard is synchronous before 44. */
export function asyncClipboard(clipboard: Clipboard): {
  read(): Promise<string>;
  write(text: string): Promise<void>;
} {
  return { read: async () => clipboard.readText(), write: async (text) => clipboard.writeText(text) };
}

/** True for the top frame of the page at `origin`. Newer versions give no frame once it has navigated. */
export function isTopFrameOf(frame: { url: string; parent: unknown } | null, origin: string): boolean {
  return frame !== null && frame.parent === null && frame.url.startsWith(`${origin}/`);
}

export function isOutdated(running: string, intended: string): boolean {
  return Number.parseInt(running, 10) < Number.parseInt(intended, 10);
}
