import { BrowserWindow } from 'electron';
import { KeygroveError } from '../../shared/errors';
import { lockedSession } from './pages';

function escapeHtml(text: string): string {
  return text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** The text may be a secret key, so it gets a hidden window of its own, without scripts or a preload. */
export async function printText(title: string, text: string): Promise<void> {
  const page =
    `<!doctype html><title>${escapeHtml(title)}</title>` +
    `<pre style="font: 9pt/1.35 monospace; white-space: pre-wrap">${escapeHtml(text)}</pre>`;
  const window = new BrowserWindow({
    show: false,
    webPreferences: { session: lockedSession('print'), sandbox: true, javascript: false, spellcheck: false },
  });
  try {
    // The error of a failed load quotes the URL, and with it the text.
    const failure = await window.loadURL(`data:text/html;charset=utf-8,${encodeURIComponent(page)}`).then(
      () =>
        new Promise<string | null>((done) =>
          window.webContents.print({}, (ok, why) => done(ok ? null : why)),
        ),
      () => 'the page could not be laid out',
    );
    if (failure === null) return;
    if (/cancel/i.test(failure)) throw new KeygroveError('cancelled', 'Cancelled.');
    throw new KeygroveError('io', `Printing failed: ${failure}.`, 'Check that a printer is set up.');
  } finally {
    window.destroy();
  }
}
