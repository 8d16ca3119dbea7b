import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect } from '@playwright/test';
import type { Sandbox } from '../e2e/support/sandbox';
import type { OtherNode } from './nodes';

/** A first hour on the command line, with gpg as the other party. */
export async function commandLineJourney(box: Sandbox, node: OtherNode) {
  const own = await node.cli('generate', 'Alice <alice@example.org>');
  await box.gpg('--passphrase=', '--quick-generate-key', 'Bruno <bruno@example.org>', 'future-default');
  await box.gpg('--import', box.file('alice.asc', await node.cli('export-public', own)));
  box.file('bruno.asc', await box.gpg('--armor', '--export', 'bruno@'));
  await node.cli('import-public', 'bruno.asc');
  await node.cli('certify', 'bruno@example.org', '--yes');

  const data = randomBytes(3_000_000);
  const report = box.file('report.bin', data);
  await node.cli('encrypt', '-s', '-r', 'bruno@example.org', 'report.bin');
  const opened = await box.run('gpg', ['--batch', '--decrypt', `${report}.gpg`]);
  expect([opened.stdoutBytes.equals(data), opened.stderr]).toEqual([
    true,
    expect.stringContaining('Good signature'),
  ]);
  await box.gpg('--trust-model=always', '-r', own, '-o', box.file('reply.bin.gpg'), '-se', report);
  await node.cli('decrypt', 'reply.bin.gpg');
  expect(readFileSync(box.file('reply.bin')).equals(data)).toBe(true);

  box.file('papers/inner/Grüße.txt', 'Hello');
  await node.cli('encrypt', '-r', own, '-o', 'papers.tar.gpg', 'papers');
  await node.cli('decrypt', '-o', 'unpacked', 'papers.tar.gpg');
  expect(readFileSync(box.file('unpacked/inner/Grüße.txt'), 'utf8')).toBe('Hello');

  await node.cli('set-expire', own, '5y');
  await node.cli('backup', 'keys.backup');
  await node.cli('--home=second', 'restore', 'keys.backup', '--yes');
  await node.cli('--home=second', 'check');
  const masters = async (...flags: string[]) =>
    JSON.parse(await node.cli(...flags, 'show', '--json')).masters;
  expect(await masters()).toHaveLength(2);
  expect(await masters('--home=second')).toEqual(await masters());
  expect(await node.cli('doctor')).toMatch(/^ok +Cryptography: Node/m);
}
