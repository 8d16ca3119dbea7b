import { Folder } from 'lucide-react';
import type { ReactNode } from 'react';
import type { FileHandle } from '../../shared/api/call';
import { visible } from '../../shared/text';
import { attempt, call } from '../app';
import { Button } from '../design';
import './gnupg.css';

interface FolderLineProps {
  path: string | undefined;
  isDisabled?: boolean;
  onChange(folder: FileHandle): void;
}

export function FolderLine({ path = '', isDisabled, onChange }: FolderLineProps): ReactNode {
  const choose = async (): Promise<void> => {
    const [folder] = await call('shell.chooseFiles', { title: 'Choose the GnuPG folder', kind: 'folder' });
    if (folder) onChange(folder);
  };
  return (
    <div className="gnupg-folder">
      <Folder aria-hidden className="muted" />
      <span className="grow truncate mono selectable" title={visible(path)}>
        {visible(path)}
      </span>
      <Button size="small" isDisabled={isDisabled} onPress={() => attempt(choose)}>
        Choose folder…
      </Button>
    </div>
  );
}
