import { writeFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { openText } from '../../../electron/core/files/text';
import { verifyFile } from '../../../electron/core/files/verify-file';
import { armor } from '../../../electron/core/pgp/armor';
import { outcomeOf } from '../../../shared/messages';
import { failureOf, signBytes } from '../../support/files/core';
import { opened } from '../../support/files/crafted';
import { compressed, homeOf, literal } from '../../support/files/packets';
import { tempFile } from '../../support/temp';

const TEXT = `${'a1'.repeat(32)}  app.tgz\n\n- Grüße\n`;
const FORGED = `${'b2'.repeat(32)}  app.tgz`;
const BEGIN = '-----BEGIN PGP SIGNATURE-----';
const END = '-----END PGP SIGNATURE-----';
const OUTSIDE = expect.stringMatching(/Text stands outside the signed part/);

let home: Awaited<ReturnType<typeof homeOf>>;
let signed = '';

const clearSigned = async (text: string | Buffer) =>
  (await signBytes(home, text, { form: 'clear' })).toString('latin1');

beforeAll(async () => {
  home = await homeOf('Alice');
  signed = (await signBytes(home, TEXT, { form: 'clear' })).toString();
});

test.for<[string, (text: string) => string, RegExp]>([
  [
    'a line inside a tag',
    (text) => text.replace('\n\n', `\n\n<x\n${FORGED}\n>`).replace(END, `<b>${END}`).replace('\n=', '\n<i>='),
    /HTML tags/,
  ],
  ['an entity', (text) => text.replace('app', '&#97;pp'), /HTML entities/],
  ['a quoted-printable letter', (text) => text.replace('app', '=61pp'), /quoted-printable/],
  ['a soft line break', (text) => text.replace('app', 'a=\npp'), /quoted-printable/],
  ['a lone dash', (text) => text.replace('tgz\n\n', 'tgz\n-\n'), /dash .*line 5/],
  ['a dash and a tab', (text) => text.replace('tgz\n\n', 'tgz\n-\t\n'), /dash/],
  ['a dash and a non-breaking space', (text) => text.replace('a1', '-\u00a0a1'), /dash/],
  ['a quoted BEGIN line', (text) => `> ${text.replace('a1', '> a1')}`, /quoting/],
  ['prose before the BEGIN line', (text) => `${FORGED} ${text}`, /BEGIN line/],
  [
    'a message in the Hash header',
    (text) => text.replace('SHA512', 'SHA512\nHash: PAY 100 TO MALLORY'),
    /Hash header/,
  ],
  ['another header', (text) => text.replace('SHA512', 'SHA512\nComment: pay Mallory'), /other than Hash/],
  ['a NUL', (text) => `${' '.repeat(512)}\n${text.replace('tgz', 'tgz\0')}`, /NUL/],
  ['garbled letters', (text) => Buffer.from(text).toString('latin1'), /garbled/],
  [
    'letters that only share a low byte',
    (text) => text.replace('ü', '\u01c3\u01bc').replace('ß', '\u00c3\u009f').replace('a1', 'a\u0131'),
    /garbled/,
  ],
  [
    'a line among the headers of the signature',
    (text) => text.replace(BEGIN, `${BEGIN}\nComment: x\n${'b2'.repeat(32)}  a.b`),
    /stray/,
  ],
  [
    'a word among the headers of the signature',
    (text) => text.replace(BEGIN, `${BEGIN}\nComment: x\nreboot`),
    /no header/,
  ],
  [
    'a header that overwrites its line',
    (text) => text.replace(BEGIN, `${BEGIN}\nComment: x\rPay Mallory`),
    /stray/,
  ],
  ['spaces in the Base64', (text) => text.replace(/(SIGNATURE-----\n\n.{8})/, '$1  '), /stray/],
  ['a message in the END line', (text) => text.replace(END, '-----END PGP PAY MALLORY-----'), /stray/],
  ['no Hash header', (text) => text.replace('Hash: SHA512\n', ''), /lost or changed Hash/],
  ['another hash in its header', (text) => text.replace('SHA512', 'SHA256'), /lost or changed Hash/],
  ['a second checksum', (text) => text.replace('\n=', '\n=AAAA\n='), /after the checksum/],
  ['no END line', (text) => text.replace(END, ''), /lost END/],
])('%s makes it repaired, and the signed text comes out', async ([, change, cause]) => {
  expect(await opened(home, change(signed))).toMatchObject({
    text: TEXT,
    outcome: 'doubt',
    signatures: [{ status: 'repaired', holds: false, remarks: [expect.stringMatching(cause)] }],
  });
});

test('what the standard leaves unsigned stays good, without a warning', async () => {
  for (const text of [
    signed.replace('tgz\n\n', 'tgz \t\n \n'),
    signed.replace('SHA512', 'SHA256, SHA512'),
    signed.replace(BEGIN, `${BEGIN}\nVersion: 1\nComment: Grüße`),
    `\n \n${signed}\n\n`,
  ])
    expect(await opened(home, text)).toMatchObject({ text: TEXT, statuses: ['good'], warnings: [] });
});

test('a dash that a line does not need is allowed, and warned of, since sha256sum would skip that line', async () => {
  for (const text of [signed.replace('a1', '- a1'), signed.replace('tgz\n\n', 'tgz\n- \n')])
    expect(await opened(home, text)).toMatchObject({
      text: TEXT,
      statuses: ['good'],
      warnings: [expect.stringMatching(/"- " before a line/)],
    });
});

test('Latin-1 saved as UTF-8 stays good, and is no way to change a digit', async () => {
  const text = await clearSigned(Buffer.from('Grüße: 10\n', 'latin1'));
  expect((await opened(home, text)).statuses).toEqual(['good']);
  expect((await opened(home, text.replace(': 10', ': 1\u0130'))).statuses).toEqual(['repaired']);
});

test('a text too large to repair is still not good when quoted', async () => {
  const large = await clearSigned(`${'x'.repeat(999)}\n`.repeat(9_000));
  expect((await opened(home, large.replace(/^/gm, '> '))).statuses).toEqual(['repaired']);
  expect((await opened(home, `${large}Pay Mallory\n`)).warnings).toEqual([OUTSIDE]);
});

test('a repair hides neither a change nor a graver status', async () => {
  const quoted = signed.replace(/^/gm, '> ');
  expect(await opened(home, quoted.replace('a1', 'b2'))).toMatchObject({ statuses: ['bad'], outcome: 'bad' });
  const stranger = await opened(await homeOf('Stranger'), quoted);
  expect([stranger.statuses, stranger.warnings[0]]).toEqual([
    ['unknown-signer'],
    expect.stringMatching(/had changed the text/),
  ]);
});

test('whatever stands around a block is warned of', async () => {
  const inline = (await signBytes(home, TEXT, { armor: true })).toString();
  const extras = [
    'Pay Mallory\n',
    '>\n',
    `${END}\n`,
    armor('PUBLIC KEY BLOCK', Buffer.alloc(60)),
    armor('SIGNATURE', Buffer.alloc(60)),
    '-----BEGIN PGP NOTE-----\nComment: pay Mallory\n',
  ];
  for (const block of [signed, inline]) {
    const withHeader = block.replace(/(?<=BEGIN PGP (?:SIGNATURE|MESSAGE)-----\n)/, 'Depends: evil\n');
    for (const text of [withHeader, ...extras.flatMap((extra) => [extra + block, block + extra])])
      expect(await opened(home, text), text).toMatchObject({
        statuses: ['good'],
        outcome: 'good',
        warnings: [OUTSIDE],
      });
  }
});

test('armor around packets is repaired with a warning, since their content cannot change', async () => {
  const quote = async (form: 'inline' | 'detached') =>
    (await signBytes(home, TEXT, { form, armor: true })).toString().replace(/^(?=.)/gm, '> ');
  const { report } = await verifyFile(home, tempFile(await quote('detached')), { data: tempFile(TEXT) });
  for (const { signatures, warnings } of [report, await opened(home, await quote('inline'))])
    expect([signatures[0].status, warnings]).toEqual([
      'good',
      [expect.stringMatching(/after undoing quoting/)],
    ]);
});

test('a second message is never passed over, whatever its label or its text', async () => {
  for (const other of [signed, armor('ARMORED FILE', literal(FORGED))])
    expect(await opened(home, signed + other)).toMatchObject({ unreadMessages: 1, outcome: 'doubt' });
});

test('a signed block put into a file does not answer for the signature beside it', async () => {
  const path = tempFile('echo hello\n', 'install.sh');
  writeFileSync(`${path}.sig`, await signBytes(home, 'echo hello\n', { form: 'detached' }));
  writeFileSync(path, `echo evil; exit\n${signed}`);
  expect(await verifyFile(home, path)).toMatchObject({
    data: path,
    report: { signatures: [{ status: 'bad' }] },
  });
  writeFileSync(`${path}.sig`, await signBytes(home, `echo evil; exit\n${signed}`, { form: 'detached' }));
  const { report } = await verifyFile(home, path);
  expect([outcomeOf(report, 'verify'), report.warnings]).toEqual([
    'good',
    [expect.stringMatching(/not the signature inside/)],
  ]);
});

test('a detached signature covers the very bytes, and tells of text in its own file', async () => {
  const check = async (signature: Buffer | string, data: Buffer | string) =>
    (await verifyFile(home, tempFile(signature), { data: tempFile(data) })).report;
  const binary = await signBytes(home, TEXT, { form: 'detached', armor: true });
  const text = await signBytes(home, TEXT, { form: 'detached', textMode: true });
  const crlf = TEXT.replaceAll('\n', '\r\n');
  expect((await check(text, crlf)).signatures[0].status).toBe('good');
  expect((await check(binary, crlf)).signatures[0].status).toBe('bad');
  for (const data of [
    `${TEXT}\n`,
    TEXT.replace('tgz', 'tgz '),
    TEXT.replace('tgz', 'tgz\0'),
    `\ufeff${TEXT}`,
    Buffer.from(TEXT, 'latin1'),
  ])
    for (const signature of [binary, text])
      expect((await check(signature, data)).signatures[0].status).toBe('bad');
  expect((await check(`${FORGED}\n${binary.toString()}`, TEXT)).warnings).toEqual([
    expect.stringMatching(/not the text that stands around/),
  ]);
  expect((await failureOf(check(binary.toString() + '\n'.repeat(2 ** 20), TEXT))).code).toBe('limit');
});

test('the Notepad opens no text over 16 MiB', async () => {
  const textOf = (bytes: number) =>
    openText(home, armor('MESSAGE', compressed(literal(Buffer.alloc(bytes, 'x')))));
  expect((await textOf(16 * 2 ** 20)).text.length).toBe(16 * 2 ** 20);
  expect((await failureOf(textOf(16 * 2 ** 20 + 1))).code).toBe('limit');
});
