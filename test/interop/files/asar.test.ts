// Electron's own `fs` takes a file named *.asar for a folder.
import { randomBytes } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Cli } from '../../support/cli';
import { runCliOnElectron } from '../../support/electron-node';
import { digestFolder, tempFolder } from '../../support/temp';

/** A sound archive of one file, since Electron treats an unsound one differently. */
function archive() {
  const listing = '{"files":{"a":{"size":1,"offset":"0"}}}'.padEnd(40);
  const sizes = Buffer.from(Uint32Array.of(4, 48, 44, 40).buffer);
  return Buffer.concat([sizes, Buffer.from(listing), randomBytes(1000)]);
}

test('on Electron, files and folders named *.asar are what they are', async () => {
  const cwd = tempFolder();
  const cli = new Cli({ home: join(cwd, 'home.asar') });
  const keygrove = async (...args: string[]) =>
    expect(await runCliOnElectron(cli.argv(args).slice(1), { cwd, env: cli.env })).toMatchObject({
      status: 0,
      stderr: expect.not.stringContaining('ExperimentalWarning'),
    });
  mkdirSync(join(cwd, 'papers/folder.asar'), { recursive: true });
  for (const name of ['app.asar', 'folder.asar/inner.asar'])
    writeFileSync(join(cwd, 'papers', name), archive());
  writeFileSync(join(cwd, 'papers/text.asar'), 'no archive');

  await keygrove('generate', 'alice@example.org');
  await keygrove('encrypt', '-r', 'alice@example.org', '-o', 'papers.tar.gpg', 'papers');
  await keygrove('decrypt', '-o', 'unpacked', 'papers.tar.gpg');
  expect(digestFolder(join(cwd, 'unpacked'))).toEqual(digestFolder(join(cwd, 'papers')));

  await keygrove('encrypt', '-r', 'alice@example.org', '-o', 'app.asar.gpg', 'papers/app.asar');
  await keygrove('decrypt', 'app.asar.gpg');
  expect(readFileSync(join(cwd, 'app.asar'))).toEqual(readFileSync(join(cwd, 'papers/app.asar')));
});
