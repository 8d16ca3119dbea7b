const IS_MAC = navigator.platform.startsWith('Mac');

type KeyPress = Pick<KeyboardEvent, 'key' | 'ctrlKey' | 'metaKey' | 'shiftKey' | 'altKey'>;

export function hasMod(event: Pick<KeyboardEvent, 'ctrlKey' | 'metaKey'>): boolean {
  return IS_MAC ? event.metaKey : event.ctrlKey;
}

/** `shortcut` is written as in an Action: "Mod+Shift+C". */
export function matchesShortcut(event: KeyPress, shortcut: string): boolean {
  const parts = shortcut.split('+');
  // The key labelled "delete" on a Mac sends Backspace.
  const key = IS_MAC && event.key === 'Backspace' ? 'Delete' : event.key;
  return (
    key.toLowerCase() === parts.at(-1)?.toLowerCase() &&
    hasMod(event) === parts.includes('Mod') &&
    event.shiftKey === parts.includes('Shift') &&
    event.altKey === parts.includes('Alt')
  );
}

export function formatShortcut(shortcut: string): string {
  if (!IS_MAC) return shortcut.replace('Mod', 'Ctrl');
  return shortcut.replace('Mod+', '⌘').replace('Shift+', '⇧').replace('Alt+', '⌥').replace('Delete', '⌫');
}

export function isTextField(element: EventTarget | null): boolean {
  return element instanceof Element && element.matches('textarea, input:not([type=checkbox], [type=radio])');
}
