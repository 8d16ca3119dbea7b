import type { Command } from '../../shared/api/shell';
import { useOverlays } from '../app/overlays';
import { runCommand } from '../app/registry';
import { isTextField, matchesShortcut } from '../app/shortcuts';

const SHORTCUTS: Record<string, Command> = { 'Mod+F': 'find', 'Mod+Z': 'undo' };

const FOCUSABLE = 'button:not(:disabled, [tabindex="-1"]), input, textarea, [tabindex="0"]';

/** Moves the focus to the next `data-region`: the sidebar, the tree or page, the details, the toasts. */
function cycleRegions(step: number): void {
  const regions = [...document.querySelectorAll<HTMLElement>('[data-region]')].filter(
    (region) => !region.closest('[inert]') && (region.matches(FOCUSABLE) || region.querySelector(FOCUSABLE)),
  );
  const current = regions.findLastIndex((region) => region.contains(document.activeElement));
  const next = regions.at((current + step) % regions.length);
  if (!next || next.matches(FOCUSABLE)) return next?.focus();
  (next.querySelector<HTMLElement>('[aria-current]') ?? next.querySelector<HTMLElement>(FOCUSABLE))?.focus();
}

export function onWindowKeyDown(event: KeyboardEvent): void {
  if (event.defaultPrevented) return;
  if (event.key === 'F6') {
    event.preventDefault();
    return cycleRegions(event.shiftKey ? -1 : 1);
  }
  const command = Object.entries(SHORTCUTS).find(([shortcut]) => matchesShortcut(event, shortcut))?.[1];
  if (!command || useOverlays.getState().dialogs.length > 0) return;
  if (command === 'undo' && isTextField(event.target)) return;
  event.preventDefault();
  runCommand(command);
}
