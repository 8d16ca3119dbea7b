import { type ReactNode, useState } from 'react';
import type { FileHandle } from '../../shared/api/call';
import { isTag } from '../../shared/key-formats';
import { visible } from '../../shared/text';
import { attempt, call, toast, useTree } from '../app';
import { Button, Checkbox, FormDialog, RadioGroup, Row } from '../design';
import { placeOf } from './moving';
import { branchFor, ORPHANS_ID, PlacePicker } from './PlacePicker';
import { TagField } from './TagField';

export function TieDialog(): ReactNode {
  const [kind, setKind] = useState<'key' | 'keyring'>('key');
  const [file, setFile] = useState<FileHandle | null>(null);
  const [holder, setHolder] = useState<string | null>(() => useTree.getState().workingKey ?? ORPHANS_ID);
  const [tag, setTag] = useState('ssh-client');
  const [secret, setSecret] = useState(false);
  const branch = branchFor(holder);
  const slot = kind === 'key' && branch && isTag(tag) ? { place: placeOf(branch), tag } : null;
  const chooseExisting = async (): Promise<void> => {
    const [chosen] = await call('shell.chooseFiles', { title: 'Tie a file', kind: 'file' });
    if (chosen) setFile(chosen);
  };
  const chooseNew = async (): Promise<void> => {
    const chosen = await call('shell.chooseSaveFile', {
      title: 'Name the new file',
      name: secret ? tag : `${tag}.pub`,
    });
    if (chosen) setFile(chosen);
  };
  return (
    <FormDialog
      title="Tie a file"
      description="Nothing is imported or written until you sync."
      submitLabel="Tie file"
      canSubmit={file !== null && (kind === 'keyring' || slot !== null)}
      onSubmit={async (options) => {
        if (!file) return;
        const { undoToken } = await call('loose.tie', { file: file.id, slot, secret }, options);
        toast(`Tied ${file.name}`, { undoToken });
      }}
    >
      <RadioGroup
        aria-label="Kind of file"
        value={kind}
        onChange={setKind}
        options={[
          {
            value: 'key',
            label: 'An SSH or PEM file',
            description: 'One key. The side that lacks it gets it.',
          },
          {
            value: 'keyring',
            label: 'An OpenPGP keyring',
            description: 'The keys that it holds are merged both ways.',
          },
        ]}
      />
      <Row>
        <Button autoFocus onPress={() => attempt(chooseExisting)}>
          Choose file…
        </Button>
        {kind === 'key' && <Button onPress={() => attempt(chooseNew)}>New file…</Button>}
        <span
          className={file ? 'grow truncate' : 'grow muted'}
          aria-live="polite"
          title={file ? visible(file.folder) : undefined}
        >
          {file ? visible(file.name) : 'No file chosen'}
        </span>
      </Row>
      {kind === 'key' && (
        <>
          <PlacePicker label="The key belongs under" value={holder} onChange={setHolder} />
          <TagField value={tag} onChange={setTag} />
        </>
      )}
      <Checkbox
        isSelected={secret}
        onChange={setSecret}
        description="A file that holds only public keys never gains a secret."
      >
        Sync secret keys too
      </Checkbox>
    </FormDialog>
  );
}
