import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { dearmorFile } from '../../../electron/core/files/armor-file';
import { findArmorBlocks } from '../../../electron/core/intake/armor/blocks';
import { classifyFile } from '../../../electron/core/intake/classify';
import { readKeyringBytes } from '../../../electron/core/intake/read-keyring';
import { armor, armorStream } from '../../../electron/core/pgp/armor';
import { serializeCertificate } from '../../../electron/core/pgp/certificate';
import { chain, collect } from '../../../electron/core/streams/chunks';
import { decryptBytes, encryptBytes, failureOf, signBytes } from '../../support/files/core';
import { homeOf } from '../../support/files/packets';
import { tempFile } from '../../support/temp';

const TEXT = 'Grüße <b> & a=3D1\n\n- dash\nFrom here\n  indented\nlast\n';

const quotedPrintable = (text: string) =>
  Buffer.from(text)
    .toString('latin1')
    .replace(/[=\x80-\xff]| $/gm, (character) => `=${character.charCodeAt(0).toString(16).toUpperCase()}`)
    .replace(/(?:=..|[^=\n]){50}(?=.)/g, '$&=\n');
const escapeHtml = (text: string) =>
  text.replace(
    /[&<>+]/g,
    (character) => ({ '&': '&amp;', '<': '&lt;', '>': '&gt;', '+': '&#43;' })[character],
  );
const mail = (encoding: string, body: string) =>
  `From: a@example.org\nSubject: it\nContent-Transfer-Encoding: ${encoding}\n\n${body}\n-- \nRegards\n`;
const utf16 = (text: string) => Buffer.from(text.replaceAll('\n', '\r\n'), 'utf16le');

/** What may happen to any armor, a clear-signed text included. */
const CHANGES: Record<string, (text: string) => string | Uint8Array> = {
  untouched: (text) => text,
  indented: (text) => text.replace(/^/gm, '    '),
  'indented with a tab': (text) => text.replace(/^(?=.)/gm, '\t'),
  quoted: (text) => `On Monday you wrote:\n${text.replace(/^/gm, '> ')}`,
  'quoted twice, with trimmed lines': (text) => text.replace(/^/gm, '> > ').replace(/ +$/gm, ''),
  'in a mail': (text) => mail('8bit', `Hello,\n\n${text}`),
  'in a quoted-printable mail': (text) =>
    mail('quoted-printable', quotedPrintable(text)).replaceAll('\n', '\r\n'),
  'quoted-printable without its header': quotedPrintable,
  'in a Base64 mail': (text) =>
    mail('base64', Buffer.from(text).toString('base64').replace(/.{76}/g, '$&\n')),
  'in a <pre>': (text) => `<html><body><h1>Mine</h1><pre class="k">${escapeHtml(text)}</pre></body></html>`,
  'in a web page with <br>': (text) =>
    `<p>${escapeHtml(text).replaceAll('\n', '<br />').replaceAll('  ', '&nbsp; ').replaceAll('&nbsp; ', '&#32; ')}</p>`,
  'in a quoted-printable HTML mail': (text) =>
    mail(
      'quoted-printable',
      quotedPrintable(escapeHtml(text).replace(/(.*)\n/g, (_, line) => `<div>${line || '<br>'}</div>`)),
    ),
  'in JSON': (text) => JSON.stringify({ key: text }).replaceAll('/', '\\/'),
  'with CRLF': (text) => text.replaceAll('\n', '\r\n'),
  'with CR alone': (text) => text.replaceAll('\n', '\r'),
  'with non-breaking spaces': (text) => text.replaceAll(' ', '\u00a0'),
  'with trailing spaces': (text) => text.replaceAll('\n', '  \n'),
  'with its blank line lost': (text) => text.replace('\n\n', '\n'),
  'with its blank line doubled': (text) => text.replace('\n\n', '\n\n\n'),
  'with every line doubled': (text) => text.replaceAll('\n', '\n\n'),
  'without a checksum': (text) => text.replace(/^=.{4}\n/m, ''),
  'without a last line break': (text) => text.trimEnd(),
  'with corrected dashes': (text) => text.replaceAll('-----', '——-'),
  'saved as Latin-1': (text) => Buffer.from(text, 'latin1'),
  'with a byte-order mark': (text) => `\ufeff${text}`,
  'in UTF-16': (text) => utf16(`\ufeff${text}`),
  'in UTF-16, big-endian': (text) => utf16(`\ufeff${text}`).swap16(),
  'in UTF-16 without a mark': utf16,
};

/** Those of `CHANGES` that drop or alter nothing of a signed text. Any other makes it `repaired`. */
const HARMLESS = [
  'untouched',
  'in a mail',
  'with CRLF',
  'with CR alone',
  'with trailing spaces',
  'without a checksum',
  'without a last line break',
  'saved as Latin-1',
  'with a byte-order mark',
  'in UTF-16',
  'in UTF-16, big-endian',
  'in UTF-16 without a mark',
];

/** What would destroy a clear-signed text, but no other armor. */
const HARSH_CHANGES: typeof CHANGES = {
  'with headers, one of them wrapped': (text) =>
    text.replace(
      '\n\n',
      '\nVersion: 1\nComment: <a@example.org> uses\nsome tool at\nhttps://example.org/\n\n',
    ),
  'with headers and no blank line': (text) => text.replace('\n\n', '\nComment: Grüße\n'),
  'on one line': (text) => text.replace('\n\n', '\nVersion: GnuPG v2\n\n').replaceAll('\n', ' '),
  'with no line breaks at all': (text) => text.replaceAll('\n', ''),
  'wrapped at 40 columns': (text) => text.replace(/^(\S{40})(.)/gm, '$1\n$2'),
  'with zero-width spaces and a Latin-1 indent': (text) =>
    Buffer.concat(
      text
        .split(/(?<=\n)/)
        .flatMap((line) => [Buffer.of(0xa0), Buffer.from(line.replace(/^\w{20}/, '$&\u200b'))]),
    ),
  'after prose that mentions its marker': (text) =>
    `It starts with "-----BEGIN PGP MESSAGE-----", see below:\n${text}`,
};

let home: Awaited<ReturnType<typeof homeOf>>;
let [key, message, signed] = ['', '', ''];

beforeAll(async () => {
  home = await homeOf('Alice');
  key = armor('PUBLIC KEY BLOCK', serializeCertificate(home.keyring.certificate(home.fingerprint)));
  message = (await encryptBytes(home, TEXT, { armor: true })).toString();
  signed = (await signBytes(home, TEXT, { form: 'clear' })).toString();
});

describe.for(Object.entries({ ...CHANGES, ...HARSH_CHANGES }))('armor %s', ([name, change]) => {
  test('gives the key and the message', async () => {
    const { keys, problems } = readKeyringBytes(Buffer.from(change(key)));
    expect([
      keys.map(({ certificate }) => armor('PUBLIC KEY BLOCK', serializeCertificate(certificate))),
      problems,
    ]).toEqual([[key], []]);
    expect((await decryptBytes(home, Buffer.from(change(message)))).content.toString()).toBe(TEXT);
    expect([
      await classifyFile(tempFile(change(key))),
      await classifyFile(tempFile(change(message))),
    ]).toEqual(['keyring', 'encrypted']);
  });

  if (name in CHANGES)
    test('gives the signed text', async () => {
      const { content, report } = await decryptBytes(home, Buffer.from(change(signed)));
      const holds = HARMLESS.includes(name);
      expect(content.toString()).toBe(TEXT);
      expect(report.signatures).toMatchObject([{ status: holds ? 'good' : 'repaired', holds }]);
    });
});

test.for(['quoted', 'in a quoted-printable mail', 'in a <pre>', 'in UTF-16', 'with no line breaks at all'])(
  'a message too large to look at whole streams when %s',
  async (name) => {
    const data = randomBytes(1_700_000);
    const large = (await encryptBytes(home, data, { armor: true })).toString();
    const { content } = await decryptBytes(home, Buffer.from({ ...CHANGES, ...HARSH_CHANGES }[name](large)));
    expect(content.equals(data)).toBe(true);
  },
);

test('every block of a large file is read, and a second message is not passed over in silence', async () => {
  const large = (await encryptBytes(home, randomBytes(900_000), { armor: true })).toString();
  expect((await decryptBytes(home, Buffer.from(large + message))).report.unreadMessages).toBe(1);
  const output = await dearmorFile(home, tempFile(large + key), {});
  const blocks = [large, key].map((text) => findArmorBlocks(Buffer.from(text))[0].data);
  expect(readFileSync(output).equals(Buffer.concat(blocks))).toBe(true);
  for (const cut of [large.slice(0, -200), key.slice(0, -200)])
    expect((await failureOf(dearmorFile(home, tempFile(cut), {}))).message).toMatch(/cut short/);
});

test('damage is named by its cause', async () => {
  const lines = key.split('\n');
  const problemsOf = (text: string) => readKeyringBytes(Buffer.from(text)).problems.join();
  expect(problemsOf(lines.slice(0, 7).join('\n'))).toMatch(
    /block 1 is damaged: it is cut short, and its END line is missing/,
  );
  expect(problemsOf(lines.toSpliced(6, 1).join('\n'))).toMatch(/checksum does not match/);
  expect(problemsOf(lines.with(6, `!${lines[6].slice(1)}`).join('\n'))).toMatch(/line 7 is not Base64/);
  const causeOf = async (text: string) => (await failureOf(decryptBytes(home, Buffer.from(text)))).message;
  expect(await causeOf(message.split('\n').slice(0, 5).join('\n'))).toMatch(/cut short/);
  expect(await causeOf(message.split('\n').with(3, '[…]').join('\n'))).toMatch(/line 4 is not Base64/);
  expect(await causeOf(signed.slice(0, signed.indexOf('-----BEGIN PGP SIGNATURE')))).toMatch(
    /signature is missing/,
  );
  expect(await causeOf(key)).toMatch(/holds keys/);
  expect(await causeOf('hello')).toMatch(/no OpenPGP message/);
  expect(await causeOf('')).toMatch(/empty/);
});

test('a key inside a signed mail is found, and a guarded revocation certificate is not', async () => {
  const { keys, problems, looseSignatures } = readKeyringBytes(
    await signBytes(home, `My key:\n${key}`, { form: 'clear' }),
  );
  expect([keys.length, problems, looseSignatures]).toEqual([1, [], []]);
  expect(() => readKeyringBytes(Buffer.from(`Keep this safe.\n:${key}`))).toThrow(
    /guarded against an accidental import/,
  );
});

test('nothing unsigned passes for part of a signed text', async () => {
  const forged = signed.replace('Hash: SHA512\n', 'Hash: SHA512\nNote: pay 100 to Mallory\n');
  const cleaned = await decryptBytes(home, Buffer.from(forged));
  expect([cleaned.content.toString(), cleaned.report.signatures[0].status]).toEqual([TEXT, 'repaired']);
  const { content, report } = await decryptBytes(home, Buffer.from(`Pay Mallory.\n${signed}`));
  expect([content.toString(), report.warnings]).toEqual([
    TEXT,
    [expect.stringMatching(/outside the signed part/)],
  ]);
  const repaired = await decryptBytes(home, Buffer.from(signed.replace('m here', 'm\u00a0here')));
  expect(repaired.report.warnings.join()).toMatch(/covers the repaired text/);
  const two = await decryptBytes(
    home,
    Buffer.from(signed + (await signBytes(home, 'other', { form: 'clear' })).toString()),
  );
  expect(two.report.warnings.join()).toMatch(/Only one message was read/);
});

test('ordinary files are not taken for OpenPGP', async () => {
  const png = Buffer.from('89504e470d0a1a0a0000000d49484452', 'hex');
  const archive = Buffer.concat([Buffer.from('key.asc'), Buffer.alloc(505), Buffer.from(key)]);
  for (const content of [
    '',
    'Élan vital',
    '£5',
    'Привет',
    'Use -----BEGIN PGP MESSAGE----- to start.',
    png,
    archive,
  ])
    expect(await classifyFile(tempFile(content))).toBe('other');
});

test('streamed and whole armor are the same, and read back', () =>
  fc.assert(
    fc.asyncProperty(fc.array(fc.uint8Array({ maxLength: 150, size: 'max' })), async (arrays) => {
      const parts = arrays.map((array) => Buffer.from(array));
      const text = await collect(armorStream('MESSAGE', chain(...parts)));
      expect(text.toString()).toBe(armor('MESSAGE', Buffer.concat(parts)));
      expect(findArmorBlocks(text)).toMatchObject([{ data: Buffer.concat(parts), damage: null }]);
    }),
    { seed: 5 },
  ));

test('no mangling makes the repair throw, or changes a message unnoticed', () => {
  const insertion = fc.tuple(
    fc.nat(),
    fc.nat(3),
    fc.constantFrom(
      '',
      '\n',
      '=',
      '=3D',
      '> ',
      '-----',
      '<br>',
      '&#x110000;',
      '\0',
      '\u00a0',
      'A',
      '-----BEGIN PGP SIGNED MESSAGE-----\n',
    ),
  );
  return fc.assert(
    fc.asyncProperty(fc.boolean(), fc.array(insertion, { maxLength: 4 }), async (isSigned, edits) => {
      const mangled = edits.reduce(
        (text, [at, length, insert]) =>
          text.slice(0, at % text.length) + insert + text.slice((at % text.length) + length),
        isSigned ? signed : message,
      );
      findArmorBlocks(Buffer.from(mangled));
      const opened = await decryptBytes(home, Buffer.from(mangled)).catch((error) => {
        expect(error.name).toBe('KeygroveError');
      });
      if (opened && (!isSigned || opened.report.signatures[0].holds))
        expect(opened.content.toString()).toBe(TEXT);
    }),
    { seed: 5, numRuns: 300 },
  );
});

test.for([
  '-',
  '-----BEGIN PGP A',
  '-----BEGIN PGP MESSAGE-----',
  '> ',
  ' ',
  '=',
  '= ',
  '<a ',
  '&',
  '\r',
  'A',
  'Content-Transfer-Encoding: base64\nx\n',
])('a megabyte of %j ends, where quadratic work would take hours', (unit) => {
  for (const label of ['MESSAGE', 'SIGNED MESSAGE']) {
    const text = `-----BEGIN PGP ${label}-----\n${unit.repeat(2 ** 20 / unit.length)}!\n`;
    expect(findArmorBlocks(Buffer.from(text)).filter(({ damage }) => damage === null)).toEqual([]);
  }
});
