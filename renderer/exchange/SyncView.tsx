import {
  ArrowDownToLine,
  ArrowUpFromLine,
  Check,
  FileKey,
  Files,
  FolderOpen,
  Lock,
  Plus,
  RefreshCw,
  TriangleAlert,
  Unlink,
} from 'lucide-react';
import { type ReactNode, useEffect } from 'react';
import type { SyncChange, SyncNote, TiedFile } from '../../shared/api/exchange';
import { plural, visible } from '../../shared/text';
import { call, openDialog, perform, toast, useQuery, useTask } from '../app';
import {
  Badge,
  Button,
  Callout,
  EmptyState,
  FailureCallout,
  IconButton,
  List,
  ListRow,
  MenuButton,
  Page,
  Row,
  TaskProgress,
  visibleLines,
} from '../design';
import { describePlace } from '../loose/keys';
import { TieDialog } from './TieDialog';
import './sync.css';

const MOST_CHANGES = 8;
const DIRECTIONS = {
  'to-keyring': { icon: ArrowDownToLine, word: 'Import' },
  'to-file': { icon: ArrowUpFromLine, word: 'Write' },
  unknown: { icon: Lock, word: 'Locked' },
};

function Changes({ changes }: { changes: SyncChange[] }): ReactNode {
  return (
    <ul className="sync-changes" aria-label="What a sync would change">
      {changes.slice(0, MOST_CHANGES).map(({ direction, text }, index) => (
        <li key={index}>
          <Badge icon={DIRECTIONS[direction].icon}>{DIRECTIONS[direction].word}</Badge>
          <span className="selectable">{visible(text)}</span>
        </li>
      ))}
      {changes.length > MOST_CHANGES && <li className="muted">And {changes.length - MOST_CHANGES} more.</li>}
    </ul>
  );
}

function Tie({ tie, isBusy, onSync }: { tie: TiedFile; isBusy: boolean; onSync(): void }): ReactNode {
  const { file, slot, secret, changes, problems, notes = [] } = tie;
  const said = (wanted: SyncNote['level']): string[] =>
    notes.flatMap(({ level, message }) => (level === wanted ? message : []));
  const [warnings, remarks] = [[...problems, ...said('warning')], said('info')];
  const name = visible(file.name);
  const what = slot ? `${visible(slot.tag)} ${describePlace(slot.place)}` : 'OpenPGP keyring';
  const untie = (): unknown =>
    perform('exchange.untie', { file: file.id }, { label: 'Untying', success: `Untied ${name}` });
  return (
    <ListRow
      icon={warnings.length > 0 ? TriangleAlert : slot ? FileKey : Files}
      tone={warnings.length > 0 ? 'warning' : 'neutral'}
      title={name}
      description={`${what} · ${secret ? 'with secrets' : 'public only'} · ${visible(file.folder)}`}
      actions={
        <>
          {changes.length + warnings.length === 0 && (
            <Badge tone="success" icon={Check}>
              Up to date
            </Badge>
          )}
          {changes.length > 0 && (
            <Button size="small" aria-label={`Sync ${name}`} isDisabled={isBusy} onPress={onSync}>
              Sync
            </Button>
          )}
          <MenuButton
            iconOnly
            size="small"
            label={`More actions for ${name}`}
            actions={[
              {
                label: 'Show in folder',
                icon: FolderOpen,
                run: () => call('shell.showInFolder', { file: file.id }),
              },
              { label: 'Untie', icon: Unlink, run: untie },
            ]}
          />
        </>
      }
    >
      {changes.length + warnings.length + remarks.length > 0 && (
        <div className="sync-detail">
          {changes.length > 0 && <Changes changes={changes} />}
          {warnings.length > 0 && (
            <Callout tone="warning">{visibleLines(warnings.slice(0, MOST_CHANGES).join('\n'))}</Callout>
          )}
          {remarks.length > 0 && <p className="muted">{visibleLines(remarks.join('\n'))}</p>}
        </div>
      )}
    </ListRow>
  );
}

export function SyncView(): ReactNode {
  const { value: ties, failure, reload } = useQuery('exchange.ties', {});
  const task = useTask();
  // The files change while the user is in other programs.
  useEffect(() => {
    window.addEventListener('focus', reload);
    return () => window.removeEventListener('focus', reload);
  }, [reload]);

  const sync = async (chosen: TiedFile[]): Promise<void> => {
    await task.run(async (options) => {
      let synced = 0;
      for (const { file, preview } of chosen) {
        const { problems } = await call('exchange.sync', { file: file.id, preview }, options);
        if (problems.length === 0) synced++;
        else toast(`${file.name} was not fully synced`, { tone: 'warning', detail: problems[0] });
      }
      if (synced > 0) toast(`Synced ${plural(synced, 'file')}`);
    });
    reload();
  };
  const pending = ties?.filter(({ changes }) => changes.length > 0) ?? [];
  const add = (variant: 'primary' | 'secondary'): ReactNode => (
    <Button variant={variant} icon={Plus} onPress={() => void openDialog(<TieDialog />)}>
      Tie a file…
    </Button>
  );
  const hasTies = ties !== undefined && ties.length > 0;
  return (
    <Page
      title="Sync"
      description="Files kept in step with the keyring"
      actions={
        hasTies && (
          <>
            <IconButton icon={RefreshCw} label="Look at the files again" onPress={reload} />
            {add('secondary')}
            <Button
              variant="primary"
              isDisabled={pending.length === 0}
              isPending={task.isPending}
              onPress={() => void sync(pending)}
            >
              Sync all
            </Button>
          </>
        )
      }
    >
      <FailureCallout failure={failure ?? task.failure} />
      {task.isSlow && (
        <Row>
          <div className="grow">
            <TaskProgress label="Syncing" progress={task.progress} />
          </div>
          <Button size="small" onPress={task.cancel}>
            Cancel
          </Button>
        </Row>
      )}
      {ties?.length === 0 && (
        <EmptyState icon={RefreshCw} title="No tied files" actions={add('primary')}>
          Tie an SSH key, a service’s PEM file or a keyring file. You see here what differs, before anything
          is written.
        </EmptyState>
      )}
      {hasTies && (
        <List aria-label="Tied files">
          {ties.map((tie) => (
            <Tie
              key={`${tie.file.folder}/${tie.file.name}`}
              tie={tie}
              isBusy={task.isPending}
              onSync={() => void sync([tie])}
            />
          ))}
        </List>
      )}
    </Page>
  );
}
