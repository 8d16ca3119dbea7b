import { type LucideIcon, Settings } from 'lucide-react';
import type { ReactNode } from 'react';
import type { ViewName } from '../../shared/api/shell';
import { itemId, nameOf } from '../app/items';
import { navigate, reveal, useNavigation } from '../app/navigation';
import { contributions } from '../app/registry';
import { useTree, workingMaster } from '../app/tree';
import { formatCount, MasterAvatar } from '../design';
import type { TreeViewName } from '../feature';
import { countIn, TREE_VIEWS } from '../keyring/tree/views';
import { Logo } from './Logo';

interface Entry {
  name: ViewName;
  label: string;
  icon: LucideIcon;
  useCount?(): number;
}

const KEY_VIEWS: ViewName[] = ['all', 'mine', 'loose', 'attention'];
const TOOL_VIEWS: ViewName[] = ['files', 'notepad', 'sync', 'agent'];

const BUILT_IN: Entry[] = [
  ...(Object.keys(TREE_VIEWS) as TreeViewName[]).map((name) => ({
    name,
    label: TREE_VIEWS[name].label,
    icon: TREE_VIEWS[name].icon,
    useCount: function useCount(): number {
      return useTree((tree) => (tree.status === 'ready' ? countIn(name, tree) : 0));
    },
  })),
  { name: 'settings', label: 'Settings', icon: Settings },
];

function NavItem({ name, label, icon: Icon, useCount = () => 0 }: Entry): ReactNode {
  const isCurrent = useNavigation((navigation) => navigation.view === name);
  const count = useCount();
  return (
    <button
      type="button"
      className="nav-item"
      title={label}
      aria-current={isCurrent ? 'page' : undefined}
      onClick={() => navigate(name)}
    >
      <Icon aria-hidden />
      <span className="nav-label truncate">{label}</span>{' '}
      {count > 0 && <span className={`nav-count nav-count-${name}`}>{formatCount(count)}</span>}
    </button>
  );
}

function NavGroup({ title, names }: { title?: string; names: ViewName[] }): ReactNode {
  const entries: Entry[] = [...BUILT_IN, ...contributions('views').flat()];
  const shown = names.flatMap((name) => entries.find((entry) => entry.name === name) ?? []);
  if (shown.length === 0) return null;
  return (
    <div className="nav-group">
      {title && <p className="nav-title">{title}</p>}
      {shown.map((entry) => (
        <NavItem key={entry.name} {...entry} />
      ))}
    </div>
  );
}

function WorkingKey(): ReactNode {
  const master = useTree(workingMaster);
  if (!master) return null;
  return (
    <button
      type="button"
      className="nav-item nav-working-key"
      title={`Working key: ${nameOf(master)}`}
      onClick={() => void reveal(itemId.master(master.fingerprint))}
    >
      <MasterAvatar master={master} />
      <span className="nav-label key-label-lines">
        <bdi className="truncate">{nameOf(master)}</bdi> <span className="muted small">Working key</span>
      </span>
    </button>
  );
}

export function Sidebar(): ReactNode {
  return (
    <nav className="sidebar" aria-label="Views" data-region>
      <div className="sidebar-brand">
        <Logo />
        <span className="nav-label">Keygrove</span>
      </div>
      <NavGroup names={KEY_VIEWS} />
      <NavGroup title="Tools" names={TOOL_VIEWS} />
      <div className="grow" />
      <NavGroup names={['settings']} />
      <WorkingKey />
    </nav>
  );
}
