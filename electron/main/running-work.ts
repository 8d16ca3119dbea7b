import { setTimeout as sleep } from 'node:timers/promises';
import type { CallName } from '../../shared/api';

/** Most calls end within this time, and are no reason to ask. */
const GRACE_MS = 300;

/** Calls that only fetch what the window shows. Any other counts as work, so a new one errs towards asking. */
const LOOKING: ReadonlySet<unknown> = new Set<CallName>([
  'agent.planSwitch',
  'agent.settings',
  'agent.sshKeys',
  'agent.status',
  'agent.switches',
  'attention.concerns',
  'backup.copies',
  'backup.trash',
  'doctor.examine',
  'exchange.previewImport',
  'exchange.previewSsh',
  'exchange.sshLines',
  'exchange.ties',
  'files.checkRecipients',
  'files.choices',
  'files.classifyText',
  'files.inspect',
  'files.jobs',
  'files.takeClipboardRequest',
  'gnupg.folder',
  'gnupg.isInstalled',
  'gnupg.preview',
  'keyring.details',
  'keyring.nestReason',
  'keyring.settings',
  'keyring.takeNotices',
  'keyring.tree',
  'keys.properties',
  'network.history',
  'network.settings',
  'network.wkdCandidates',
  'shell.chooseFiles',
  'shell.chooseSaveFile',
  'shell.runtime',
  'shell.takePending',
  'trust.explain',
  'trust.settings',
  'trust.tofu',
]);

/** By a call's name, or else by its feature. */
const LABELS: Readonly<Record<string, string>> = {
  'keys.generate': 'Creating a key',
  'keys.generateFromFile': 'Creating keys',
  'backup.backUpHome': 'Making a backup',
  'backup.paper': 'Making a backup',
  'backup.restoreHome': 'Restoring a backup',
  'exchange.export': 'Exporting keys',
  'exchange.import': 'Importing keys',
  'backup.check': 'Checking the keyring',
  'exchange.importText': 'Working on a file or text',
  'exchange.exportSingle': 'Exporting a key',
  'exchange.sync': 'Syncing files',
  files: 'Working on a file or text',
  gnupg: 'Exchanging keys with GnuPG',
  network: 'Exchanging keys with a server',
};

export function isWork(callName: unknown): boolean {
  return !LOOKING.has(callName);
}

/** What quitting would cut short: the window's calls, and the work that the engine reports. */
export class RunningWork {
  private readonly calls = new Map<Promise<unknown>, string>();
  private readonly reported = new Map<string, string>();

  get lines(): string[] {
    return [...new Set([...this.reported.values(), ...this.calls.values()])];
  }

  /** A call may be one step of several, and only its dialog shows how it went. */
  get needsWindow(): boolean {
    return this.calls.size > 0;
  }

  track(callName: string, result: Promise<unknown>): void {
    const [feature = ''] = callName.split('.');
    this.calls.set(result, LABELS[callName] ?? LABELS[feature] ?? 'Changing the keyring');
    void result.finally(() => this.calls.delete(result));
  }

  report(source: string, line: string | null): void {
    if (line === null) this.reported.delete(source);
    else this.reported.set(source, line);
  }

  /** After a crash of the engine, whose calls end by themselves. */
  forgetReported(): void {
    this.reported.clear();
  }

  /** Gives quick calls the time to end. */
  async settle(): Promise<void> {
    await Promise.race([Promise.all(this.calls.keys()), sleep(GRACE_MS)]);
  }
}
