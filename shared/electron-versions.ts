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

/** For a Windows login item. Before 42 the arguments are joined as they are; from then on Electron quotes them. */
export function loginArguments(args: string[], running: string): string[] {
  if (Number.parseInt(running, 10) >= 42) return args;
  // A backslash before the closing quote would escape it.
  return args.map((argument) => `"${argument.replace(/\\+$/, '$&$&')}"`);
}

export function isOutdated(running: string, intended: string): boolean {
  return Number.parseInt(running, 10) < Number.parseInt(intended, 10);
}
