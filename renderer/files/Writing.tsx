import { FolderOpen } from 'lucide-react';
import type { ReactNode } from 'react';
import type { FileHandle } from '../../shared/api/call';
import { plural, visible } from '../../shared/text';
import { attempt, chooseFile } from '../app';
import { Button, Checkbox, formatBytes, Row } from '../design';

const NAMED_FILES = 3;

/** "a file", "a folder", "3 files". */
export function subjectOf(files: readonly FileHandle[]): string {
  const [only] = files;
  if (only && files.length === 1) return only.isFolder ? 'a folder' : 'a file';
  return plural(files.length, files.some(({ isFolder }) => isFolder) ? 'item' : 'file');
}

export function FileNames({ files }: { files: readonly FileHandle[] }): ReactNode {
  const names = files
    .slice(0, NAMED_FILES)
    .map(({ name }) => visible(name))
    .join(', ');
  const more = files.length > NAMED_FILES ? ` and ${files.length - NAMED_FILES} more` : '';
  const size = files.some(({ isFolder }) => isFolder)
    ? 'A folder becomes one archive.'
    : formatBytes(files.reduce((sum, file) => sum + file.size, 0));
  return <span className="file-names">{`${names}${more} · ${size}`}</span>;
}

export function ArmorCheckbox(props: { isSelected: boolean; onChange(armor: boolean): void }): ReactNode {
  return (
    <Checkbox {...props} description="An .asc file that can be pasted into a mail. It is a third larger.">
      Write text (armor)
    </Checkbox>
  );
}

export function FolderChoice({
  folder,
  onChange,
}: {
  folder?: FileHandle;
  onChange(folder: FileHandle): void;
}): ReactNode {
  const choose = async (): Promise<void> => {
    const chosen = await chooseFile('Save in', 'folder');
    if (chosen) onChange(chosen);
  };
  return (
    <Row>
      <span className="grow truncate muted">
        {folder ? `Saved in ${visible(folder.name)}` : 'Saved beside the original, which is kept'}
      </span>
      <Button size="small" icon={FolderOpen} onPress={() => attempt(choose)}>
        Choose a folder…
      </Button>
    </Row>
  );
}
