import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Rectangle } from 'electron';

export const MINIMUM_SIZE = { width: 880, height: 560 };
const FIRST_SIZE = { width: 1240, height: 780 };

export interface WindowState extends Partial<Rectangle> {
  width: number;
  height: number;
  maximized: boolean;
}

function isRectangle(value: unknown): value is Rectangle {
  return ['x', 'y', 'width', 'height'].every((key) => Number.isInteger(Reflect.get(Object(value), key)));
}

function contains(area: Rectangle, x: number, y: number): boolean {
  return x >= area.x && x < area.x + area.width && y >= area.y && y < area.y + area.height;
}

/** Where to open the window: as `saved`, as far as that is on one of today's screens. */
export function placeWindow(saved: unknown, primary: Rectangle, workAreas: Rectangle[]): WindowState {
  const bounds = isRectangle(saved) ? saved : undefined;
  const area = bounds && workAreas.find((each) => contains(each, bounds.x + bounds.width / 2, bounds.y));
  const fit = (side: 'width' | 'height'): number =>
    Math.max(MINIMUM_SIZE[side], Math.min((bounds ?? FIRST_SIZE)[side], (area ?? primary)[side]));
  return {
    ...(area && { x: bounds.x, y: bounds.y }),
    width: fit('width'),
    height: fit('height'),
    maximized: Reflect.get(Object(saved), 'maximized') === true,
  };
}

export function readWindowState(profile: string): unknown {
  try {
    return JSON.parse(readFileSync(join(profile, 'window.json'), 'utf8'));
  } catch {
    return undefined;
  }
}

export function writeWindowState(profile: string, state: WindowState): void {
  try {
    writeFileSync(join(profile, 'window.json'), JSON.stringify(state));
  } catch {
    // A forgotten window size is not worth a message.
  }
}
