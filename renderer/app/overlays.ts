import { type ComponentType, createContext, createElement, type ReactNode, use } from 'react';
import { create } from 'zustand';
import type { Actions } from '../feature';

export interface OpenDialog {
  id: number;
  content: ReactNode;
  close(): void;
}

export interface OpenMenu {
  x: number;
  y: number;
  label: string;
  actions: Actions;
}

export interface OpenPopover {
  anchor: Element;
  label: string;
  content: ReactNode;
}

interface Overlays {
  dialogs: OpenDialog[];
  menu: OpenMenu | null;
  popover: OpenPopover | null;
}

export const useOverlays = create<Overlays>(() => ({ dialogs: [], menu: null, popover: null }));

export const CloseDialogContext = createContext<() => void>(() => undefined);

/** Closes the `openDialog` that this component is drawn in. */
export function useCloseDialog(): () => void {
  return use(CloseDialogContext);
}

let lastId = 0;

/**
 * Shows a `Dialog` or `FormDialog` on top of any that are open. Resolves when it closes: with the
 * value given to `close`, or with undefined.
 */
export function openDialog<Value = void>(
  content: ReactNode | ((close: (value?: Value) => void) => ReactNode),
): Promise<Value | undefined> {
  return new Promise((resolve) => {
    const id = ++lastId;
    const close = (value?: Value): void => {
      useOverlays.setState(({ dialogs }) => ({ dialogs: dialogs.filter((dialog) => dialog.id !== id) }));
      resolve(value);
    };
    const dialog = {
      id,
      content: typeof content === 'function' ? content(close) : content,
      close: () => close(),
    };
    useOverlays.setState(({ dialogs }) => ({ dialogs: [...dialogs, dialog], menu: null, popover: null }));
  });
}

/** For an `onContextMenu` handler: pass the event. */
export function openContextMenu(
  at: { clientX: number; clientY: number },
  label: string,
  actions: Actions,
): void {
  if (actions.some(Boolean)) useOverlays.setState({ menu: { x: at.clientX, y: at.clientY, label, actions } });
}

export function openPopover(anchor: Element, label: string, content: ReactNode): void {
  useOverlays.setState({ popover: { anchor, label, content } });
}

export function closePopover(): void {
  useOverlays.setState({ popover: null });
}

/** Opens the dialogs of one module by name. The module is loaded with the first, so that start-up runs none of it. */
export function dialogOpener<Dialogs extends object>(
  load: () => Promise<Dialogs>,
): <Name extends keyof Dialogs>(
  name: Name,
  props?: Dialogs[Name] extends ComponentType<infer Props> ? Props : never,
) => Promise<void> {
  return async (name, props) => {
    const dialog = (await load())[name] as ComponentType<object>;
    await openDialog(createElement(dialog, props as object));
  };
}
