import type { EncryptionChoice } from '../../../../shared/api/files';
import { hasCode, KeygroveError, toFailure } from '../../../../shared/errors';
import { describeSignature, type MessageReport } from '../../../../shared/messages';
import { visible } from '../../../../shared/text';
import type { Context } from '../../../core/context';
import { planSigning } from '../../../core/files/plan';
import { openText, protectText } from '../../../core/files/text';
import type { Engine } from '../../feature';
import type { TrayItem } from '../../host';
import { planChosenEncryption } from './work';

const SUBJECT = 'the text on the clipboard';

export const TRAY_ITEMS: TrayItem[] = [
  { label: 'Encrypt Clipboard…', action: 'clipboard-encrypt' },
  { label: 'Sign Clipboard', action: 'clipboard-sign' },
  { label: 'Decrypt or Verify Clipboard', action: 'clipboard-open' },
];

function summaryOf({ signatures, warnings }: MessageReport): string {
  const lines = signatures.flatMap((signature) => [describeSignature(signature), ...signature.remarks]);
  return [...(lines.length > 0 ? lines : ['It is unsigned.']), ...warnings].map(visible).join('\n');
}

/** For what must not be missed: the main window may be closed, and a desktop may show no notifications. */
function show(
  { pinentry, requester, signal }: Context,
  title: string,
  description: string,
): Promise<unknown> {
  return pinentry.ask({ kind: 'message', requester, title, description }, signal);
}

/** The tray's actions. The clipboard's text stays in the engine: the window only picks the recipients. */
export class ClipboardActions {
  private waiting: { text: string; isAnnounced: boolean } | null = null;

  constructor(private readonly engine: Engine) {}

  async perform(action: string, context: Context): Promise<void> {
    if (!TRAY_ITEMS.some((item) => item.action === action)) return;
    const { host } = this.engine;
    try {
      const text = await host.readClipboard();
      if (text.trim() === '') throw new KeygroveError('invalid-argument', 'The clipboard holds no text.');
      if (action === 'clipboard-encrypt') await this.askForRecipients(text);
      else if (action === 'clipboard-sign') await this.sign(context, text);
      else await this.open(context, text);
    } catch (error) {
      const { message, hint = '' } = toFailure(error);
      const body = `${message}\n${hint}`.trim().split('\n').map(visible).join('\n');
      if (!hasCode(error, 'cancelled')) await show(context, 'The clipboard is unchanged', body);
    }
  }

  takeRequest(): number | null {
    if (!this.waiting || this.waiting.isAnnounced) return null;
    this.waiting.isAnnounced = true;
    return this.waiting.text.length;
  }

  async encrypt(context: Context, choice: EncryptionChoice | null): Promise<void> {
    if (choice) {
      if (!this.waiting)
        throw new KeygroveError(
          'not-found',
          'No text is waiting.',
          'Choose Encrypt Clipboard in the tray again.',
        );
      const { text } = this.waiting;
      const plan = await planChosenEncryption(context, choice, { subject: SUBJECT, armor: true });
      await this.engine.host.writeClipboard(await protectText(plan, text));
    }
    this.waiting = null;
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

  /** A text that is only signed stays on the clipboard as it is. */
  private async open(context: Context, message: string): Promise<void> {
    const { text, report } = await openText(context, message);
    const isDecrypted = text !== null && report.encryption !== null;
    if (isDecrypted) await this.engine.host.writeClipboard(text);
    const title = text === null ? 'BAD signature' : isDecrypted ? 'Clipboard decrypted' : 'Signature checked';
    const isPlain = isDecrypted && report.signatures.length + report.warnings.length === 0;
    await (isPlain
      ? this.engine.host.notify(title, summaryOf(report))
      : show(context, title, summaryOf(report)));
  }
}
