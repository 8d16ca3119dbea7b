/** What a feature folder can add to the window. See docs/window.md. */
import type { LucideIcon } from 'lucide-react';
import type { ComponentType, ReactNode } from 'react';
import type { ClassifiedFile, ContentKind } from '../shared/api/files';
import type { Command, ViewName } from '../shared/api/shell';
import type { Ghost, Master, Subkey, UserId } from '../shared/tree';

/** A row of the tree. `id` names it for selection, and stays the same when a loose key moves. */
export type Item = MasterItem | UserIdItem | SubkeyItem | LooseItem | GhostItem | OrphansItem;

export interface MasterItem {
  kind: 'master';
  id: string;
  master: Master;
}

export interface UserIdItem {
  kind: 'userId';
  id: string;
  master: Master;
  userId: UserId;
}

/** A subkey that its master binds. `subkey.loose` is set where a loose key merged into it. */
export interface SubkeyItem {
  kind: 'subkey';
  id: string;
  master: Master;
  subkey: Subkey;
}

/** A key that no master binds: filed under `master` or `ghost`, or an orphan where both are null. */
export interface LooseItem {
  kind: 'loose';
  id: string;
  subkey: Subkey;
  master: Master | null;
  ghost: Ghost | null;
}

export interface GhostItem {
  kind: 'ghost';
  id: string;
  ghost: Ghost;
}

export interface OrphansItem {
  kind: 'orphans';
  id: string;
}

/** A top-level row. */
export type Branch = MasterItem | GhostItem | OrphansItem;

export type TreeViewName = 'all' | 'mine' | 'loose';

/** Menus list the groups in this order, with a line between them. */
export const ACTION_GROUPS = ['use', 'trust', 'edit', 'share', 'danger'] as const;

export interface Action {
  /** Ends in "…" where a dialog follows. Unique within one menu. */
  label: string;
  icon?: LucideIcon;
  /** What it throws or rejects with is shown to the user. Left out where there is a `submenu`. */
  run?(): unknown;
  submenu?: Actions;
  /** 'edit' unless given. 'danger' is drawn in red. */
  group?: (typeof ACTION_GROUPS)[number];
  /** Asks for a button of its own; the first three get one, and the rest stay in the menu. */
  primary?: boolean;
  /** "Mod+E", "Mod+Shift+C", "Delete", "F2". Mod is Ctrl, or Cmd on macOS. */
  shortcut?: string;
  /** Disables the action and says why. */
  disabledReason?: string | null | false;
  /** A second line, on the first-run screen. */
  description?: string;
}

/** Falsy entries are skipped, so `condition && action` works. */
export type Actions = readonly (Action | false | null | undefined)[];

export type ItemActions = { [Of in Item as Of['kind']]?: (item: Of) => Actions } & {
  /** Two or more selected rows, of any kinds. */
  many?: (items: Item[]) => Actions;
};

export interface View {
  name: Exclude<ViewName, TreeViewName | 'settings'>;
  label: string;
  icon: LucideIcon;
  /** Usually a `Page`. May be `lazy`. It unmounts when the user leaves: keep lasting state in a store. */
  component: ComponentType;
  /** A hook: the number beside the label, hidden at 0. */
  useCount?(): number;
}

export interface SettingsSection {
  /** For `openSettings(id)`. */
  id: string;
  label: string;
  /** One or more `Section`s. May be `lazy`. */
  component: ComponentType;
}

export interface DropContext {
  /** The master whose row took the drop. */
  master: Master | null;
}

export type DropHandler = (files: ClassifiedFile[], context: DropContext) => unknown;

/** `label` says what a drop would do: "File under Dave". null is no target at all, such as the present place. */
export type DragVerdict = { label: string } | { refusal: string } | null;

export interface Dragging {
  canDrag(item: Item): boolean;
  judge(items: Item[], target: Branch): DragVerdict;
  drop(items: Item[], target: Branch): unknown;
}

export interface LookUpProps {
  /** An address that no key here has. */
  address: string;
  /** Call once the key is imported, to pick it. */
  onFound(fingerprint: string): void;
}

export interface Feature {
  views?: View[];
  commands?: Partial<Record<Command, () => unknown>>;
  /** Shown in the details pane and in the context menu. */
  actions?: ItemActions;
  /** Above the tree. Primary ones are buttons, also in the view's empty state. */
  toolbar?: (view: TreeViewName) => Actions;
  importMenu?: Actions;
  /** Cards on the first-run screen; give each a `description`. */
  firstRun?: Actions;
  /** `Callout`s under the details pane's buttons. Draw null for an item that needs none. */
  DetailsNotice?: ComponentType<{ item: Item }>;
  /** `DetailsSection`s after the item's facts. Draw null for an item that needs none. */
  Details?: ComponentType<{ item: Item }>;
  /** `Badge`s after a row's name and in the details header. Runs for every drawn row: keep it cheap. */
  RowBadges?: ComponentType<{ item: Item }>;
  /** Fills the popover of a validity badge. */
  ValidityReason?: ComponentType<{ master: Master; userId: UserId }>;
  settings?: SettingsSection[];
  /** Kinds that share one function get their files in one call. A promise holds back the next handler. */
  drop?: Partial<Record<ContentKind, DropHandler>>;
  /** Text dragged in from another program. */
  dropText?: (text: string) => unknown;
  dragging?: Dragging;
  /** Shown under a `KeyPicker` with `lookUp`. */
  LookUp?: ComponentType<LookUpProps>;
  /** Mounted as long as the window is open. */
  Background?: () => ReactNode;
}
