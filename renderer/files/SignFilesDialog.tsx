import { type ReactNode, useState } from 'react';
import type { FileHandle } from '../../shared/api/call';
import type { SignatureChoice } from '../../shared/api/files';
import { call, idsOf, navigate } from '../app';
import { Callout, FormDialog, type Option, RadioGroup } from '../design';
import { NO_SIGNER, SignerSelect, useSigner } from './Signer';
import { ArmorCheckbox, FileNames, FolderChoice, subjectOf } from './Writing';
import './files.css';

const FORMS: Option<SignatureChoice['form']>[] = [
  {
    value: 'detached',
    label: 'Separate signature',
    description: 'A small .sig file that you send along with the original.',
  },
  {
    value: 'inline',
    label: 'Signed copy',
    description: 'One .gpg file that holds both. It takes an OpenPGP program to open.',
  },
  {
    value: 'clear',
    label: 'Signed text',
    description: 'For text only. It stays readable, with the signature below it.',
  },
];

export default function SignFilesDialog({ files }: { files: FileHandle[] }): ReactNode {
  const signing = useSigner();
  const { signer } = signing;
  const hasFolder = files.some(({ isFolder }) => isFolder);
  const [form, setForm] = useState<SignatureChoice['form']>(hasFolder ? 'inline' : 'detached');
  const [armor, setArmor] = useState(false);
  const [folder, setFolder] = useState<FileHandle>();
  return (
    <FormDialog
      title={`Sign ${subjectOf(files)}`}
      description={<FileNames files={files} />}
      submitLabel="Sign"
      busyLabel="Waiting for the passphrase"
      canSubmit={signer !== null}
      onSubmit={async (options) => {
        if (signer === null) return;
        await call(
          'files.sign',
          { files: idsOf(files), signature: { signer, form }, armor, folder: folder?.id },
          options,
        );
        navigate('files');
      }}
    >
      {signer === null ? <Callout tone="warning">{NO_SIGNER}</Callout> : <SignerSelect {...signing} />}
      <RadioGroup
        label="Form"
        options={FORMS.map((option) => ({ ...option, isDisabled: hasFolder && option.value !== 'inline' }))}
        value={form}
        onChange={setForm}
      />
      {form !== 'clear' && <ArmorCheckbox isSelected={armor} onChange={setArmor} />}
      <FolderChoice folder={folder} onChange={setFolder} />
    </FormDialog>
  );
}
