import { ChevronRight, FileDown, SearchX } from 'lucide-react';
import type { ReactNode } from 'react';
import { visible } from '../../../shared/text';
import { useNavigation } from '../../app/navigation';
import { arrange, contributions, runAction } from '../../app/registry';
import { useOpening } from '../../app/tree';
import { ActionButton, Avatar, Button, EmptyState, TaskProgress } from '../../design';
import type { TreeViewName } from '../../feature';
import { Logo } from '../../frame/Logo';
import { ImportMenu, toolbarActions } from './Toolbar';
import { TREE_VIEWS } from './views';
import './first-run.css';

export function Opening(): ReactNode {
  const { progress } = useOpening();
  return (
    <div className="tree-loading">
      <TaskProgress label="Opening the keyring" progress={progress} />
    </div>
  );
}

export function FirstRun(): ReactNode {
  const actions = arrange(contributions('firstRun').flat());
  const ordered = [...actions.filter(({ primary }) => primary), ...actions.filter(({ primary }) => !primary)];
  return (
    <div className="first-run" data-region>
      <div className="first-run-column">
        <Logo size={64} />
        <h1>Welcome to Keygrove</h1>
        <p className="muted">Your OpenPGP, SSH and service keys, in one tree.</p>
        <div className="first-run-choices">
          {ordered.map((action) => (
            <button key={action.label} type="button" onClick={() => runAction(action)}>
              <Avatar icon={action.icon} look={action.primary ? 'own' : 'plain'} size="large" />
              <span className="grow">
                <strong>{action.label}</strong> <span className="muted small">{action.description}</span>
              </span>
              <ChevronRight aria-hidden className="muted" />
            </button>
          ))}
        </div>
        <p className="first-run-drop muted">
          <FileDown aria-hidden />
          Or drop any file on this window.
        </p>
      </div>
    </div>
  );
}

const NOTHING_HERE: Record<TreeViewName, [title: string, text: string]> = {
  all: ['No keys yet', 'Create a key, import some, or drop a file here.'],
  mine: [
    'You have no key of your own yet',
    'You need one to sign, to certify and to receive encrypted files. Create one, or import a secret key.',
  ],
  loose: [
    'No orphans or ghosts',
    'SSH and PEM keys arrive here as orphans; drop one on the window. File them under a key, or under a ghost: a name whose key you do not have yet.',
  ],
};

export function NothingHere({ view }: { view: TreeViewName }): ReactNode {
  const [title, text] = NOTHING_HERE[view];
  const buttons = toolbarActions(view)
    .filter((action) => action.primary)
    .map((action) => <ActionButton key={action.label} action={action} />);
  return (
    <EmptyState
      icon={TREE_VIEWS[view].icon}
      title={title}
      actions={[...buttons, <ImportMenu key="import" />]}
    >
      {text}
    </EmptyState>
  );
}

export function NoMatch({ view, search }: { view: TreeViewName; search: string }): ReactNode {
  const lookUp = contributions('commands').find((commands) => commands['look-up'])?.['look-up'];
  return (
    <EmptyState
      icon={SearchX}
      title={`No key matches “${visible(search.trim().slice(0, 80))}”`}
      actions={
        <>
          <Button onPress={() => useNavigation.setState({ search: '', focusRequest: 'search' })}>
            Clear search
          </Button>
          {view !== 'all' && (
            <Button onPress={() => useNavigation.setState({ view: 'all', focusRequest: 'search-end' })}>
              Search all keys
            </Button>
          )}
          {view === 'all' && lookUp && <ActionButton action={{ label: 'Look up online…', run: lookUp }} />}
        </>
      }
    >
      Search by name, address, fingerprint, key ID or usage tag.
    </EmptyState>
  );
}
