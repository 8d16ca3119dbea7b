import type { Command, ViewName } from '../../shared/api/shell';
import { type Action, ACTION_GROUPS, type Actions, type Feature, type Item } from '../feature';
import { navigate } from './navigation';
import { attempt } from './toasts';

let registered: readonly Feature[] = [];

/** Called once, before the first render; features import this module, so it cannot import them. */
export function registerFeatures(features: readonly Feature[]): void {
  registered = features;
}

/** What the features give for one plug-in point, in their order. */
export function contributions<Point extends keyof Feature>(point: Point): NonNullable<Feature[Point]>[] {
  return registered.map((feature) => feature[point]).filter((given) => given !== undefined);
}

export function runCommand(command: Command): void {
  const handler = contributions('commands').find((commands) => commands[command])?.[command];
  if (handler) attempt(handler);
  else if (command.startsWith('view:')) navigate(command.slice('view:'.length) as ViewName);
}

/** Without falsy entries, and sorted by group; primary actions lead theirs. */
export function arrange(actions: Actions): Action[] {
  const rank = ({ group = 'edit', primary }: Action): number =>
    ACTION_GROUPS.indexOf(group) * 2 + (primary ? 0 : 1);
  return actions.filter((action) => !!action).sort((one, other) => rank(one) - rank(other));
}

export function actionsFor(items: Item[]): Action[] {
  const [item] = items;
  if (!item) return [];
  return arrange(
    contributions('actions').flatMap((actions) => {
      if (items.length > 1) return actions.many?.(items) ?? [];
      return (actions[item.kind] as ((item: Item) => Actions) | undefined)?.(item) ?? [];
    }),
  );
}

export function runAction(action: Action): void {
  attempt(() => action.run?.());
}
