import { type ReactNode, useState } from 'react';
import type { FileHandle } from '../../shared/api/call';
import { plural } from '../../shared/text';
import { isOwn, type Master } from '../../shared/tree';
import { call, toast, useQuery, type Work } from '../app';
import { Callout, Checkbox, FormDialog, KeyLabel, VirtualList } from '../design';
import { FolderLine } from './FolderLine';

export default function SendToGnupgDialog({ masters }: { masters: Master[] }): ReactNode {
  const [chosen, setChosen] = useState<FileHandle | null>(null);
  const [secret, setSecret] = useState(false);
  const [ownertrust, setOwnertrust] = useState(true);
  const folder = chosen?.id ?? null;
  const { value: path } = useQuery('gnupg.folder', { folder }, []);
  const { value: isInstalled } = useQuery('gnupg.isInstalled', {}, []);

  const send: Work<void> = async (options) => {
    const fingerprints = masters.map(({ fingerprint }) => fingerprint);
    const { keys, skipped } = await call('gnupg.send', { folder, fingerprints, secret, ownertrust }, options);
    const message = keys.length > 0 ? `Sent ${plural(keys.length, 'key')} to GnuPG` : 'GnuPG took no key';
    const more = skipped.length > 5 ? [`And ${skipped.length - 5} more.`] : [];
    const detail = [...skipped.slice(0, 5), ...more].join('\n');
    toast(message, detail || keys.length === 0 ? { tone: 'warning', detail } : {});
  };
  return (
    <FormDialog
      title="Send to GnuPG"
      description="gpg gets a copy, with your local certifications."
      submitLabel={`Send ${plural(masters.length, 'key')}`}
      canSubmit={isInstalled !== false}
      onSubmit={send}
    >
      {isInstalled === false && (
        <Callout tone="warning" title="gpg is not installed">
          Install GnuPG, or export the keys to a file.
        </Callout>
      )}
      <VirtualList aria-label="Keys" entries={masters} rowHeight={46} maxRows={3.5}>
        {({ fingerprint }) => <KeyLabel fingerprint={fingerprint} />}
      </VirtualList>
      <FolderLine path={path} onChange={setChosen} />
      <Checkbox
        autoFocus
        isSelected={ownertrust}
        onChange={setOwnertrust}
        description="Where you have set one here, it replaces GnuPG's."
      >
        Include ownertrust
      </Checkbox>
      {masters.some(isOwn) && (
        <Checkbox isSelected={secret} onChange={setSecret} description="They keep their passphrases.">
          Include secret keys
        </Checkbox>
      )}
    </FormDialog>
  );
}
