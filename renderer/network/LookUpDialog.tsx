import { Search, SearchX } from 'lucide-react';
import { type ReactNode, useEffect, useEffectEvent, useState } from 'react';
import type { FoundKey } from '../../shared/api/network';
import { plural } from '../../shared/text';
import { call, type CallValue, toast, useCloseDialog, useNavigation, useQuery, useTask } from '../app';
import {
  Button,
  Callout,
  Dialog,
  FailureCallout,
  List,
  Row,
  TaskProgress,
  TextField,
  visibleLines,
} from '../design';
import { hostOf, toggled } from './describe';
import { FoundKeyRow } from './FoundKeyRow';

interface LookUpDialogProps {
  query: string | undefined;
  onTaken(fingerprint: string | undefined): void;
}

/** Among several live keys from a search the user must choose: anyone can upload one with any name. */
function preselect(keys: FoundKey[]): string[] {
  if (keys.every(({ origin }) => origin.kind === 'url')) return keys.map(({ fingerprint }) => fingerprint);
  const live = keys.filter(({ expired, revoked }) => !expired && !revoked);
  const sole = keys.length === 1 ? keys : live.length === 1 ? live : [];
  return keys
    .filter((key) => sole.includes(key) || key.status === 'updated')
    .map(({ fingerprint }) => fingerprint);
}

export default function LookUpDialog({ query: given, onTaken }: LookUpDialogProps): ReactNode {
  const close = useCloseDialog();
  const task = useTask();
  const { value: settings } = useQuery('network.settings', {});
  const [query, setQuery] = useState(() => given ?? useNavigation.getState().search);
  const [findings, setFindings] = useState<CallValue<'network.lookUp'>>();
  const [chosen, setChosen] = useState<string[]>([]);

  const search = (): void => {
    if (query.trim() === '') return;
    void task.run(async (options) => {
      setFindings(undefined);
      const found = await call('network.lookUp', { query }, options);
      setFindings(found);
      setChosen(preselect(found.keys));
    });
  };
  const start = useEffectEvent(() => given && search());
  useEffect(() => void start(), []);

  const take = (token: string): void =>
    void task.run(async (options) => {
      const { entries, skipped } = await call('network.import', { token, fingerprints: chosen }, options);
      const message = `Imported ${plural(entries.length, 'key')}`;
      toast(message, skipped.length > 0 ? { tone: 'warning', detail: skipped.join('\n') } : {});
      onTaken((entries.find(({ expired, revoked }) => !expired && !revoked) ?? entries[0])?.fingerprint);
    });

  const isMissing = task.failure?.code === 'not-found';
  const keys = findings?.keys ?? [];
  const isUnvouched = keys.some(
    ({ status, userIds }) => status === 'new' && userIds.every(({ nestLevel }) => nestLevel === null),
  );
  return (
    <Dialog
      size="large"
      title="Look up a key"
      description={
        settings &&
        `${settings.wkd ? 'An address goes to its own domain first, then' : 'The search goes'} to ${hostOf(settings.keyserver)}.`
      }
      onSubmit={search}
      status={
        task.isSlow ? (
          <TaskProgress label="Searching" progress={task.progress} />
        ) : (
          <FailureCallout failure={isMissing ? null : task.failure} />
        )
      }
      footer={
        <>
          <Button onPress={close}>Cancel</Button>
          {findings && keys.length > 0 && (
            <Button
              variant="primary"
              isDisabled={chosen.length === 0}
              isPending={task.isPending}
              onPress={() => take(findings.token)}
            >
              Import {chosen.length > 0 ? plural(chosen.length, 'key') : 'keys'}
            </Button>
          )}
        </>
      }
    >
      <Row align="end">
        <TextField
          autoFocus
          className="grow"
          label="Address, fingerprint, name or URL"
          placeholder="alice@example.org"
          value={query}
          onChange={setQuery}
        />
        <Button
          type="submit"
          icon={Search}
          variant={keys.length > 0 ? 'secondary' : 'primary'}
          isDisabled={query.trim() === ''}
        >
          Search
        </Button>
      </Row>
      <span role="status" className="visually-hidden">
        {findings ? `${plural(keys.length, 'key')} found` : isMissing && 'Not found'}
      </span>
      {isMissing && (
        <Callout icon={SearchX} title="Not found">
          {visibleLines(task.failure?.message ?? '')} Ask its owner to send you the key.
        </Callout>
      )}
      {keys.length > 0 && (
        <List aria-label="Keys found">
          {keys.map((found) => (
            <FoundKeyRow
              key={found.fingerprint}
              found={found}
              isChosen={chosen.includes(found.fingerprint)}
              onChange={(isChosen) => setChosen(toggled(chosen, found.fingerprint, isChosen))}
            />
          ))}
        </List>
      )}
      {isUnvouched && (
        <p className="muted small">
          (∞) means that no chain of certifications leads from you to the key. Compare its fingerprint with
          the owner before you rely on it.
        </p>
      )}
      {findings && findings.skipped.length > 0 && (
        <Callout tone="warning" title="Left out">
          {visibleLines(findings.skipped.slice(0, 20).join('\n'))}
        </Callout>
      )}
      {findings && findings.notes.length > 0 && <Callout>{visibleLines(findings.notes.join('\n'))}</Callout>}
    </Dialog>
  );
}
