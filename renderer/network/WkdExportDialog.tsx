import { type ReactNode, useState } from 'react';
import type { WKD_METHODS } from '../../shared/api/network';
import { plural, splitUserId, visible } from '../../shared/text';
import { call, toast, useQuery, type Work, workingMaster } from '../app';
import {
  Badge,
  Checkbox,
  confirm,
  FormDialog,
  KeyLabel,
  List,
  ListRow,
  RadioGroup,
  TextField,
} from '../design';

type Method = (typeof WKD_METHODS)[number];

const METHODS = [
  { value: 'both', label: 'Both' },
  { value: 'advanced', label: 'Advanced' },
  { value: 'direct', label: 'Direct' },
] as const;

function ownDomain(): string {
  return splitUserId(workingMaster()?.userIds[0]?.text ?? '').address?.split('@')[1] ?? '';
}

function hostsFor(method: Method, domain: string): string {
  const [advanced, direct] = [`https://openpgpkey.${domain}`, `https://${domain}`];
  return visible({ both: `${advanced} or ${direct}`, advanced, direct }[method]);
}

export default function WkdExportDialog(): ReactNode {
  const [text, setText] = useState(ownDomain);
  const [method, setMethod] = useState<Method>('both');
  const [choices, setChoices] = useState<Record<string, boolean>>({});
  const domain = text.trim();
  const { value: candidates } = useQuery('network.wkdCandidates', domain ? { domain } : null);
  const fingerprints = (candidates ?? [])
    .filter(({ fingerprint, suggested }) => choices[fingerprint] ?? suggested)
    .map(({ fingerprint }) => fingerprint);

  const write: Work<boolean> = async (options) => {
    const [folder] = await call('shell.chooseFiles', {
      title: "Choose the web server's root folder",
      kind: 'folder',
    });
    if (!folder) return false;
    const request = { domain, folder: folder.id, fingerprints, method };
    const { addresses, stale, handle } = await call(
      'network.exportWkd',
      { ...request, prune: false },
      options,
    );
    const prune =
      stale.length > 0 &&
      (await confirm({
        title: `Remove ${plural(stale.length, 'older key file')}?`,
        message:
          'The folder also holds keys for addresses that are not in this export. They stay published unless they are removed.',
        confirmLabel: 'Remove files',
        danger: true,
      }));
    if (prune) await call('network.exportWkd', { ...request, prune }, options);
    toast(`Exported keys for ${plural(addresses.length, 'address', 'addresses')}`, {
      action: { label: 'Show in folder', run: () => call('shell.showInFolder', { file: handle.id }) },
    });
    return true;
  };

  return (
    <FormDialog
      title="Export a Web Key Directory"
      description="Mail programs find these keys by address, and take it that the domain vouches for them."
      submitLabel="Export to folder…"
      canSubmit={fingerprints.length > 0}
      onSubmit={write}
    >
      <TextField autoFocus label="Domain" placeholder="example.org" value={text} onChange={setText} />
      {candidates?.length === 0 && <p className="muted">No key here has an address in this domain.</p>}
      {candidates && candidates.length > 0 && (
        <List aria-label="Keys">
          {candidates.map(({ fingerprint, userId, suggested }) => (
            <ListRow
              key={fingerprint}
              title={<KeyLabel fingerprint={fingerprint} userId={userId} />}
              actions={
                <>
                  {!suggested && <Badge tone="warning">Not certified</Badge>}
                  <Checkbox
                    aria-label={`${visible(userId)}, ${fingerprint}`}
                    isSelected={fingerprints.includes(fingerprint)}
                    onChange={(isChosen) => setChoices({ ...choices, [fingerprint]: isChosen })}
                  />
                </>
              }
            />
          ))}
        </List>
      )}
      <RadioGroup
        segmented
        label="Layout"
        description={`Serve the folder's .well-known at ${hostsFor(method, domain || 'example.org')}.`}
        options={METHODS}
        value={method}
        onChange={setMethod}
      />
    </FormDialog>
  );
}
