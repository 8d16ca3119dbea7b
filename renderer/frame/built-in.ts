import { Copy, Star } from 'lucide-react';
import { splitUserId } from '../../shared/text';
import type { Master } from '../../shared/tree';
import { nameOf } from '../app/items';
import { focusSearch } from '../app/navigation';
import { useOverlays } from '../app/overlays';
import { isTextField } from '../app/shortcuts';
import { perform } from '../app/tasks';
import { copyText, undo } from '../app/toasts';
import { useTree } from '../app/tree';
import type { Action, Feature, Item } from '../feature';

function copyAction(what: string, text: string, shortcut?: string): Action {
  const label = `Copy ${what.charAt(0).toLowerCase()}${what.slice(1)}`;
  return { label, icon: Copy, group: 'share', shortcut, run: () => copyText(text, what) };
}

function fingerprintOf(item: Item): string[] {
  if (item.kind === 'master') return [item.master.fingerprint];
  return 'subkey' in item ? [item.subkey.fingerprint] : [];
}

function copyFingerprints(items: Item[]): Action[] {
  const fingerprints = items.flatMap(fingerprintOf);
  if (fingerprints.length === 0) return [];
  const what = fingerprints.length > 1 ? 'Fingerprints' : 'Fingerprint';
  return [copyAction(what, fingerprints.join('\n'), 'Mod+C')];
}

function copyUserId(userId: string): Action[] {
  const { address } = splitUserId(userId);
  return [copyAction('User ID', userId, 'Mod+C'), ...(address ? [copyAction('Address', address)] : [])];
}

function workAs(master: Master): Action | false {
  const { fingerprint } = master;
  return (
    fingerprint !== useTree.getState().workingKey && {
      label: 'Use as working key',
      icon: Star,
      group: 'trust',
      run: () =>
        perform(
          'keyring.setWorkingKey',
          { fingerprint },
          { label: 'Changing the working key', success: `${nameOf(master)} is now the working key` },
        ),
    }
  );
}

function undoInContext(): unknown {
  if (isTextField(document.activeElement)) return document.execCommand('undo');
  return useOverlays.getState().dialogs.length === 0 && undo();
}

/** What the frame itself plugs in. */
export const builtIn: Feature = {
  commands: { find: focusSearch, undo: undoInContext },
  actions: {
    master: (item) => [workAs(item.master), ...copyFingerprints([item])],
    userId: ({ userId }) => copyUserId(userId.text),
    subkey: (item) => copyFingerprints([item]),
    loose: (item) => copyFingerprints([item]),
    ghost: ({ ghost }) => copyUserId(ghost.userId),
    many: copyFingerprints,
  },
};
