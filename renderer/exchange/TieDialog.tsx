import { type ReactNode, useState } from 'react';
import type { FileHandle } from '../../shared/api/call';
import { isTag } from '../../shared/key-formats';
import { visible } from '../../shared/text';
import { attempt, call, chooseFile, undoable, useTree } from '../app';
import { Button, Checkbox, FormDialog, Row, useChoice } from '../design';
import { placeOf } from '../loose/moving';
import { branchFor, ORPHANS_ID, PlacePicker } from '../loose/PlacePicker';
import { TagField } from '../loose/TagField';

export function TieDialog(): ReactNode {
  const [kind, kindChoice] = useChoice(
    { 'aria-label': 'Kind of file' },
    {
      key: ['An SSH or PEM file', 'One key. The side that lacks it gets it.'],
      keyring: ['An OpenPGP keyring', 'The keys that it holds are merged both ways.'],
    },
  );
  const [file, setFile] = useState<FileHandle | null>(null);
  const [holder, setHolder] = useState<string | null>(() => useTree.getState().workingKey ?? ORPHANS_ID);
  const [tag, setTag] = useState('ssh-client');
  const [secret, setSecret] = useState(false);
  const branch = branchFor(holder);
  const slot = kind === 'key' && branch && isTag(tag) ? { place: placeOf(branch), tag } : null;
  const chooseExisting = async (): Promise<void> => {
    const chosen = await chooseFile('Tie a file');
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
      onSubmit={async (options) =>
        file && undoable('exchange.tie', { file: file.id, slot, secret }, `Tied ${file.name}`)(options)
      }
    >
      {kindChoice}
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
