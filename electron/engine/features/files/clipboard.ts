import type { EncryptionChoice, Readers } from '../../../../shared/api/files';
import { hasCode, KeygroveError, toFailure } from '../../../../shared/errors';
import { hasCaveats, signsOtherText } from '../../../../shared/file-jobs';
import {
  describeCoverage,
  describeSignature,
  type MessageReport,
  outcomeOf,
  STATUS_TITLES,
} from '../../../../shared/messages';
import { visible } from '../../../../shared/text';
import { planSigning } from '../../../core/files/plan';
import { openText, protectText } from '../../../core/files/text';
import type { Context } from '../../../core/secrets/context';
import type { Engine } from '../../feature';
import type { TrayItem } from '../../host';
import { planChosenEncryption } from './work';

const SUBJECT = 'the text on the clipboard';
const UNCHECKABLE = 'No signature that can be checked';

export const TRAY_ITEMS: TrayItem[] = [
  { label: 'Encrypt Clipboard…', action: 'clipboard-encrypt' },
  { label: 'Sign Clipboard', action: 'clipboard-sign' },
  { label: 'Decrypt or Verify Clipboard', action: 'clipboard-open' },
];

function summaryOf(report: MessageReport): string {
  const lines = report.signatures.flatMap((signature) => [
    describeSignature(signature),
    ...signature.remarks,
  ]);
  return [
    ...(lines.length > 0 ? lines : [report.skippedSignatures > 0 ? `${UNCHECKABLE}.` : 'It is unsigned.']),
    ...describeCoverage(report),
    ...report.warnings,
  ]
    .map(visible)
    .join('\n');
}

/** The worst that was found leads, since the title may be all that is read. */
function titleOf(report: MessageReport): string {
  const outcome = outcomeOf(report, report.encryption ? 'decrypt' : 'verify');
  if (outcome === 'bad') return STATUS_TITLES.bad;
  const doubted = report.signatures.find(({ status }) => status !== 'good');
  if (doubted) return STATUS_TITLES[doubted.status];
  if (report.signatures.length === 0 && report.skippedSignatures > 0) return UNCHECKABLE;
  if (!report.encryption && report.signatures.length === 0) return 'The text is not signed';
  const done = report.encryption ? 'Clipboard decrypted' : 'Signature checked';
  return outcome === 'good' && !hasCaveats(report) ? done : `${done}, with warnings`;
}

/** For what must not be missed: the main window may be closed, and a desktop may show no notifications. */
function show(
  { pinentry, requester, signal }: Context,
  title: string,
  description: string,
): Promise<unknown> {
  return pinentry.ask({ kind: 'message', requester, title, description }, signal);
}

async function wantsSignedText(
  { pinentry, requester, signal }: Context,
  title: string,
  summary: string,
): Promise<boolean> {
  const description = `${summary}\nThe text on the clipboard is not what was signed.`;
  const labels = { okLabel: 'Copy the signed text', cancelLabel: 'Close' };
  const { outcome } = await pinentry.ask(
    { kind: 'confirm', requester, title, description, ...labels },
    signal,
  );
  return outcome === 'ok';
}

/** The tray's actions. The clipboard's text stays in the engine: the window only picks the recipients. */
export class ClipboardActions {
  private waiting: { text: string; isAnnounced: boolean } | null = null;

  private readonly working = new Set<Promise<unknown>>();

  constructor(private readonly engine: Engine) {}

  async perform(action: string, context: Context): Promise<void> {
    if (!TRAY_ITEMS.some((item) => item.action === action)) return;
    const { host } = this.engine;
    try {
      const text = await host.readClipboard();
      if (text.trim() === '') throw new KeygroveError('invalid-argument', 'The clipboard holds no text.');
      if (action === 'clipboard-encrypt') await this.askForRecipients(text);
      else if (action === 'clipboard-sign') await this.track(this.sign(context, text));
      else await this.open(context, text);
    } catch (error) {
      const { message, hint = '' } = toFailure(error);
      const body = `${message}\n${hint}`.trim().split('\n').map(visible).join('\n');
      const title = hasCode(error, 'conflict')
        ? 'The clipboard may have changed'
        : 'The clipboard is unchanged';
      if (!hasCode(error, 'cancelled')) await show(context, title, body);
    }
  }

  takeRequest(): number | null {
    if (!this.waiting || this.waiting.isAnnounced) return null;
    this.waiting.isAnnounced = true;
    return this.waiting.text.length;
  }

  async idle(): Promise<void> {
    await Promise.allSettled(this.working);
  }

  async encrypt(context: Context, choice: EncryptionChoice | null): Promise<Readers | null> {
    if (!choice) return (this.waiting = null);
    if (!this.waiting)
      throw new KeygroveError(
        'not-found',
        'No text is waiting.',
        'Choose Encrypt Clipboard in the tray again.',
      );
    const { text } = this.waiting;
    const plan = await planChosenEncryption(context, choice, { subject: SUBJECT, armor: true });
    await this.engine.host.writeClipboard(await protectText(plan, text));
    this.waiting = null;
    return plan.readers;
  }

  /** No call of the window stands for this work, so quitting must be told of it. */
  private async track<Value>(work: Promise<Value>): Promise<Value> {
    this.working.add(work);
    void this.engine.host.setWork('clipboard', 'Working on the clipboard');
    try {
      return await work;
    } finally {
      this.working.delete(work);
      if (this.working.size === 0) void this.engine.host.setWork('clipboard', null);
    }
  }

  private async askForRecipients(text: string): Promise<void> {
    this.waiting = { text, isAnnounced: false };
    this.engine.emit('files.clipboardRequest', null);
    await this.engine.host.openWindow('view:notepad');
  }

  private async sign(context: Context, text: string): Promise<void> {
    const plan = await planSigning(context, { form: 'clear', signers: [], armor: true, subject: SUBJECT });
    await this.engine.host.writeClipboard(await protectText(plan, text));
    await this.engine.host.notify('Clipboard signed', 'The signed text is ready to paste.');
  }

  /** A text that is only signed stays on the clipboard, unless the user asks for the part that was signed. */
  private async open(context: Context, message: string): Promise<void> {
    const { host } = this.engine;
    const { text, report } = await this.track(openText(context, message));
    const [title, summary] = [titleOf(report), summaryOf(report)];
    if (text === null) {
      await show(context, title, `${summary}\nThe clipboard is unchanged. Do not rely on its text.`);
    } else if (report.encryption) {
      await host.writeClipboard(text);
      const isPlain =
        report.signatures.length === 0 && outcomeOf(report, 'decrypt') === 'good' && !hasCaveats(report);
      if (isPlain) await host.notify(title, summary);
      else await show(context, title, `${summary}\nThe decrypted text is on the clipboard.`);
    } else if (!signsOtherText(report)) {
      await show(context, title, summary);
    } else if (await wantsSignedText(context, title, summary)) {
      await host.writeClipboard(text);
    }
  }
}
