import { type ReactNode, useState } from 'react';
import type { FileHandle } from '../../shared/api/call';
import type { ImportReport } from '../../shared/api/exchange';
import { visible } from '../../shared/text';
import type { Master } from '../../shared/tree';
import { call, chooseFile, nameOf, saveAs, toast, type Work } from '../app';
import { fileName } from '../app/masters';
import { Button, CodeBlock, Dialog, FormDialog, useChoice } from '../design';
import { SecretWarning } from '../exchange/ExportDialog';
import { ImportSummary } from '../exchange/ImportSummary';

type Way = 'file' | 'print' | 'sheet' | 'declare';

const SUBMIT_LABELS: Record<Way, string> = {
  file: 'Save as…',
  print: 'Print…',
  sheet: 'Save as…',
  declare: 'Mark as backed up',
};

export function BackupKeyDialog({ master }: { master: Master }): ReactNode {
  const { fingerprint } = master;
  const [way, wayChoice] = useChoice(
    { 'aria-label': 'Kind of backup' },
    {
      file: ['A file', 'For a USB stick. Any OpenPGP program reads it.'],
      print: ['On paper', 'Can be typed back in, with a checksum on every line.'],
      sheet: ['The paper backup as a text file', 'To print it elsewhere.'],
      declare: ['I have a backup already'],
    },
  );

  const backUp: Work<unknown> = async (options) => {
    if (way === 'file') {
      return saveAs('Back up the secret key', fileName([master], 'secret.asc'), ({ id }) =>
        call('exchange.export', { fingerprints: [fingerprint], secret: true, file: id }, options),
      );
    }
    if (way === 'sheet') {
      return saveAs('Paper backup', fileName([master], 'paper.txt'), ({ id }) =>
        call('backup.paper', { fingerprint, file: id }, options),
      );
    }
    await call(way === 'print' ? 'backup.paper' : 'backup.declare', { fingerprint }, options);
    return toast(way === 'print' ? 'Sent to the printer' : 'Marked as backed up');
  };

  return (
    <FormDialog
      title={`Back up ${nameOf(master)}`}
      description={`Keep the copy away from this computer.${master.unprotected ? '' : " It stays under the key's present passphrase."}`}
      submitLabel={SUBMIT_LABELS[way]}
      busyLabel={way === 'print' ? 'Printing' : 'Saving'}
      onSubmit={backUp}
    >
      {wayChoice}
      {way !== 'declare' && <SecretWarning masters={[master]} medium={way === 'print' ? 'sheet' : 'file'} />}
    </FormDialog>
  );
}

/** The typed text goes from its file to the engine, so the secret never enters this window. */
export function ImportPaperDialog(): ReactNode {
  const [file, setFile] = useState<FileHandle>();
  const [report, setReport] = useState<ImportReport>();
  if (report) {
    return (
      <Dialog
        title={
          report.entries.length === 0
            ? 'Nothing was imported'
            : `Paper backup imported${report.skipped.length > 0 ? ', in part' : ''}`
        }
      >
        <ImportSummary report={report} />
      </Dialog>
    );
  }
  const read: Work<boolean> = async (options) => {
    const chosen = file ?? (await chooseFile('The typed paper backup'));
    setFile(chosen);
    if (chosen) setReport(await call('backup.importPaper', { file: chosen.id }, options));
    return false;
  };
  return (
    <FormDialog
      title="Import a paper backup"
      description="Type or scan the numbered lines and the END line into a text file, and choose that file here."
      submitLabel={file ? `Read ${visible(file.name)} again` : 'Choose file…'}
      secondary={file && <Button onPress={() => setFile(undefined)}>Use another file</Button>}
      onSubmit={read}
    >
      <CodeBlock label="An example">
        {'001: C549 0465 A1B2 … 7F10  = 3FA2C4\n002: …\nEND: 91D0 4E7B 22C8 05AF'}
      </CodeBlock>
      <p className="muted">
        Case and spaces do not matter, and a mistyped line is pointed out. Delete the file afterwards: it
        holds your secret key.
      </p>
    </FormDialog>
  );
}
