import { readFileSync } from 'node:fs';
import { expect, test } from '../support';

test('a dropped folder with a file named *.asar, which Electron would take for a folder, comes back whole', async ({
  app,
}) => {
  const own = await app.generate('Alice <alice@example.org>');
  app.file('papers/app.asar', 'bytes of the user');
  await app.cli('encrypt', '-r', own, '-o', app.file('in/papers.tar.gpg'), 'papers');
  await app.cli('encrypt', '-r', own, '-o', app.file('in/one.asar.gpg'), 'papers/app.asar');
  const page = await app.launch();
  await app.drop([app.file('in/papers.tar.gpg'), app.file('in/one.asar.gpg')]);
  await expect(page.getByRole('list', { name: 'Files' }).getByText(/Decrypted as/)).toHaveCount(2);
  for (const name of ['in/papers/app.asar', 'in/one.asar'])
    expect(readFileSync(app.file(name), 'utf8')).toBe('bytes of the user');
});
