/** Everything that differs between Electron 25 and 45. Callers pass in the Electron objects. */

interface WebUtils<DroppedFile> {
  getPathForFile(file: DroppedFile): string;
}

/**
 * The path of a dropped file, or '' for anything else. `webUtils` exists from 29; `File.path` is gone
 * from 32. The prototype's getter is used since a page can put its own `path` on an object.
 */
export function pathOfDropped<DroppedFile>(
  file: DroppedFile,
  webUtils: WebUtils<DroppedFile> | undefined,
  filePrototype: object,
): string {
  try {
    if (webUtils) return webUtils.getPathForFile(file);
    return (Object.getOwnPropertyDescriptor(filePrototype, 'path')?.get?.call(file) as string) ?? '';
  } catch {
    return '';
  }
}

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
