import { expect, test } from '../support';
import { engineProbe } from '../support/engine-probe';

test('a notification that the desktop does not show waits in the tray', async ({ app }) => {
  await app.launch({ background: true });
  await expect.poll(() => app.trayLabels()).toContain('Sign Clipboard');
  // This desktop has no notification service.
  await (await engineProbe(app)).request('notify', 'Done', 'It is ready.', 'view:notepad');
  await app.clickTray('Missed: Done: It is ready.');
  await expect((await app.mainWindow()).getByRole('heading', { name: 'Notepad' })).toBeVisible();
  expect((await app.trayLabels()).join()).not.toContain('Missed');
});
