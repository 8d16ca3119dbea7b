import { type ReactNode, useState } from 'react';
import type { FileHandle } from '../../shared/api/call';
import { attempt, call, idsOf, navigate, openDialog, useCloseDialog, useQuery } from '../app';
import { Button } from '../design';
import EncryptDialog from './EncryptDialog';
import SignFilesDialog from './SignFilesDialog';
import { ArmorCheckbox, FileNames, FolderChoice, subjectOf } from './Writing';

export default function EncryptFilesDialog({
  files,
  recipients,
}: {
  files: FileHandle[];
  recipients: string[];
}): ReactNode {
  const close = useCloseDialog();
  const remembered = useQuery('files.choices', {}, []).value?.armor ?? false;
  const [armor = remembered, setArmor] = useState<boolean>();
  const [folder, setFolder] = useState<FileHandle>();
  const signOnly = (): void => {
    close();
    attempt(() => openDialog(<SignFilesDialog files={files} />));
  };
  return (
    <EncryptDialog
      title={`Encrypt ${subjectOf(files)}`}
      description={<FileNames files={files} />}
      recipients={recipients}
      secondary={
        <Button variant="ghost" onPress={signOnly}>
          Only sign…
        </Button>
      }
      options={
        <>
          <ArmorCheckbox isSelected={armor} onChange={setArmor} />
          <FolderChoice folder={folder} onChange={setFolder} />
        </>
      }
      encrypt={async (encryption, options) => {
        await call('files.encrypt', { files: idsOf(files), encryption, armor, folder: folder?.id }, options);
        navigate('files');
      }}
    />
  );
}
