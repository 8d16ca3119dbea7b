import { randomBytes } from 'node:crypto';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { classifyFile } from '../../../electron/core/intake/classify';
import { describeCoverage } from '../../../shared/messages';
import { encryptBytes, failureOf, signBytes } from '../../support/files/core';
import { opened } from '../../support/files/crafted';
import { homeOf, packet } from '../../support/files/packets';
import { tempFile } from '../../support/temp';
import { isThorough } from '../../support/thorough';

const HEADERS = 'From: Alice <alice@example.org>\nSubject: hi\nMIME-Version: 1.0\n';
const ENVELOPE = 'From alice@example.org Mon Apr  1 21:40:04 2024\n';
const HELLO = 'Content-Type: text/plain\n\nHello Bob\n';
const NOTE = 'Content-Type: text/plain\n\nPay Mallory\n';

const crlf = (text: string) => text.replaceAll('\n', '\r\n');
const multipart = (type: string, boundary: string, ...parts: string[]) =>
  `Content-Type: multipart/${type};\n boundary="${boundary}"\n\n${parts.map((part) => `--${boundary}\n${part}\n`).join('')}--${boundary}--\n`;
const mixed = (...parts: string[]) => multipart('mixed', 'MIX', ...parts);
const attachment = (data: Buffer, name: string, type = 'application/octet-stream') =>
  `Content-Type: ${type}; name="${name}"\nContent-Transfer-Encoding: base64\n\n${data.toString('base64').replace(/.{76}/g, '$&\n')}\n`;
const forwarded = (mail: string, disposition = 'inline') =>
  `Content-Type: message/rfc822\nContent-Disposition: ${disposition}\n\n${HEADERS}${mail}`;
const plain = (text: string) => `Content-Type: text/plain\n\n${text}`;
const encryptedBody = (message: string) =>
  multipart(
    'encrypted',
    'ENC',
    'Content-Type: application/pgp-encrypted\n\nVersion: 1\n',
    `Content-Type: application/octet-stream\n\n${message}`,
  );

let home: Awaited<ReturnType<typeof homeOf>>;
let [signed, clear] = ['', ''];

async function signedBody(part: string) {
  const signature = (await signBytes(home, crlf(part), { form: 'detached', armor: true })).toString();
  const type = 'signed; protocol="application/pgp-signature"';
  return multipart(type, 'SIG', part, `Content-Type: application/pgp-signature\n\n${signature}`);
}

beforeAll(async () => {
  home = await homeOf('Alice');
  signed = await signedBody(HELLO);
  clear = (await signBytes(home, 'Hello Bob\n', { form: 'clear' })).toString();
});

test.for<[string, (body: string) => string | Buffer]>([
  ['as it is', (body) => HEADERS + body],
  ['with CRLF', (body) => crlf(HEADERS + body)],
  ['with CR alone', (body) => (HEADERS + body).replaceAll('\n', '\r')],
  ['after a byte-order mark and a blank line', (body) => `\ufeff\n${HEADERS}${body}`],
  ['in UTF-16', (body) => Buffer.from(`\ufeff${crlf(HEADERS + body)}`, 'utf16le')],
  ['alone in an mbox', (body) => `${ENVELOPE}${HEADERS}${body}\n`],
  ['alone in a container', (body) => HEADERS + mixed(body)],
  [
    'with a stock preamble',
    (body) =>
      HEADERS + body.replace('--SIG', 'This is an OpenPGP/MIME signed message (RFC 4880 and 3156)\n--SIG'),
  ],
  ['with spaces after its boundaries', (body) => HEADERS + body.replace(/^--SIG.*/gm, '$& ')],
  [
    'with its boundary in RFC 2231 form',
    (body) => HEADERS + body.replace('boundary="SIG"', 'boundary*0=S; boundary*1=IG'),
  ],
  [
    'with its signature in Base64',
    (body) =>
      HEADERS +
      body.replace(/\n-----BEGIN[^]*-----\n/, (block) =>
        attachment(Buffer.from(block), '').replace(/.*\n/, ''),
      ),
  ],
])('a PGP/MIME mail is good %s', async ([, save]) => {
  expect(await classifyFile(tempFile(save(signed)))).toBe('signed');
  expect(await opened(home, save(signed))).toMatchObject({
    text: crlf(HELLO),
    statuses: ['good'],
    coverage: { uncovered: [] },
    warnings: [expect.stringMatching(/not its sender, subject or date/)],
  });
  expect((await opened(home, save(signed.replace('Bob', 'Eve')))).statuses).toEqual(['bad']);
});

test('all that is inside the signed part is covered, be it parts, mails or other signed text', async () => {
  const inner = `${mixed(NOTE, forwarded(signed.replaceAll('SIG\n', 'S2\n').replace('SIG"', 'S2"').replace('SIG--', 'S2--')), plain(clear))}Goodbye\n`;
  expect(await opened(home, HEADERS + (await signedBody(inner)))).toMatchObject({
    text: crlf(inner),
    outcome: 'good',
    coverage: { covered: 'part 1 (multipart/mixed)', uncovered: [] },
  });
});

test.for<[string, () => string, RegExp]>([
  ['a note before', () => mixed(NOTE, signed), /^part 1 \(text\/plain\)$/],
  ['a footer', () => mixed(signed, NOTE), /^part 2 \(text\/plain\)$/],
  [
    'an attachment',
    () => mixed(signed, attachment(Buffer.of(1), '=?utf-8?Q?R=C3=A9.pdf?=')),
    /part 2 .*"Ré.pdf"/,
  ],
  [
    'an attachment past the first MiB',
    () => mixed(signed, plain(`${' '.repeat(1023)}\n`.repeat(1100)), NOTE),
    /part 3/,
  ],
  [
    'an alternative',
    () => multipart('alternative', 'ALT', signed, 'Content-Type: text/html\n\n<p>Pay'),
    /text\/html/,
  ],
  ['a preamble', () => signed.replace('--SIG', 'Pay Mallory\n--SIG'), /"Pay Mallory"/],
  [
    'more than the stock preamble',
    () => signed.replace('--SIG', 'This is an OpenPGP/MIME signed message\nПривет\n--SIG'),
    /Привет/,
  ],
  ['an epilogue', () => `${signed}Pay Mallory`, /"Pay Mallory"/],
  ['a line that only looks like a boundary', () => `${signed}--SIG\f\nPay Mallory`, /"Pay Mallory"/],
  ['a third part', () => signed.replace('--SIG--', `--SIG\n${NOTE}\n--SIG--`), /part 3/],
  [
    'a part before the signature',
    () => signed.replace('--SIG\nContent-Type: app', `--SIG\n${NOTE}\n$&`),
    /part 2/,
  ],
  [
    'a part that lacks its blank line',
    () => signed.replace('--SIG\nContent-Type: app', '--SIG\nPay Mallory\n$&'),
    /damaged part/,
  ],
  ['text beside the signature', () => signed.replace('-----BEGIN', 'Pay Mallory\n$&'), /part 2/],
  [
    'a signature that is shown as text',
    () => signed.replace('Type: application/pgp-signature', 'Type: text/html'),
    /part 2/,
  ],
  ['text among the headers', () => `Pay Mallory\n${signed}`, /among the headers/],
  [
    'a second Content-Type',
    () => signed.replace('"SIG"\n', '"SIG"\nContent-Type: text/html\n'),
    /second Content-Type/,
  ],
  ['a forwarding note', () => mixed(NOTE, forwarded(signed)), /^part 1/],
  ['a mail that it is attached to', () => mixed(forwarded(signed, 'attachment')), /encloses it/],
  [
    'a mail that it is attached to in Base64',
    () => mixed(NOTE, attachment(Buffer.from(HEADERS + signed), 'a.eml')),
    /^part 1/,
  ],
  ['a footer in the forwarded mail', () => forwarded(mixed(signed, NOTE)), /part 2 .* enclosed mail/],
  ['a second mail without an envelope', () => signed + HEADERS + NOTE, /From: Alice/],
  ['inline PGP beside another part', () => mixed(plain(clear), NOTE), /^part 2/],
  ['inline PGP with a note, in a container', () => mixed(plain(`${clear}Pay Mallory`)), /around the block/],
  ['inline PGP in the epilogue', () => mixed(NOTE) + clear, /^part 1/],
])('%s makes it partly signed', async ([, make, uncovered]) => {
  for (const mail of [HEADERS + make(), crlf(HEADERS + make())]) {
    const result = await opened(home, mail);
    expect(result).toMatchObject({
      outcome: 'doubt',
      signatures: [{ status: 'partly-signed', holds: false }],
    });
    expect(result.text).toMatch(/Hello Bob\r?\n$/);
    expect(result.coverage.uncovered).toContainEqual(expect.stringMatching(uncovered));
    expect(result.warnings.join()).not.toMatch(/covers the body/);
  }
});

test('every other mail of an mbox is uncovered, and its messages are counted', async () => {
  const mbox = (...bodies: string[]) => bodies.map((body) => `${ENVELOPE}${HEADERS}${body}\n`).join('');
  const second = await opened(home, mbox(NOTE, signed, plain('x\n'.repeat(100_000)), signed, plain(clear)));
  expect(second).toMatchObject({ statuses: ['partly-signed'], unreadMessages: 2 });
  expect(describeCoverage(second)).toEqual([
    'Only this is signed: part 1 (text/plain), in mail 2 of 5.',
    'Not signed: 4 other mails in the file.',
  ]);
  expect((await opened(home, mbox(plain(clear), NOTE))).statuses).toEqual(['partly-signed']);
});

test('text around a block in a mail of one part keeps it good, with its warning', async () => {
  const result = await opened(home, HEADERS + plain(`${clear}-- \nSent from my phone\n`));
  expect(result.statuses).toEqual(['good']);
  expect(result.warnings.join()).toMatch(/Text stands outside.*sender, subject and date/);
});

test('an encrypted mail tells what stands outside it', async () => {
  const [sealed, unsigned] = await Promise.all(
    [[], null].map(async (signers) =>
      (await encryptBytes(home, 'secret', { armor: true, signers })).toString(),
    ),
  );
  const whole = encryptedBody(sealed);
  const exchange = mixed(
    plain(''),
    attachment(Buffer.from('Version: 1'), 'id', 'application/pgp-encrypted'),
    attachment(Buffer.from(sealed), 'encrypted.asc'),
  );
  for (const body of [whole, exchange])
    expect(await opened(home, HEADERS + body)).toMatchObject({
      text: 'secret',
      statuses: ['good'],
      coverage: { uncovered: [] },
    });
  for (const body of [
    mixed(NOTE, whole),
    whole.replace('Version: 1', 'Pay Mallory'),
    whole.replace('-----BEGIN', 'Pay\n$&'),
  ])
    expect(await opened(home, HEADERS + body)).toMatchObject({ text: 'secret', statuses: ['partly-signed'] });
  const twice = await opened(
    home,
    HEADERS + mixed(plain(unsigned), `Content-Type: text/html\n\n<pre>${unsigned}</pre>`),
  );
  expect([twice.outcome, describeCoverage(twice)[1]]).toEqual(['good', 'Not encrypted: part 2 (text/html).']);
  const two = mixed(plain(unsigned), attachment(await encryptBytes(home, 'other'), 'other.gpg'));
  expect(await opened(home, HEADERS + two)).toMatchObject({
    text: 'secret',
    unreadMessages: 1,
    outcome: 'doubt',
  });
});

test('a signature around an encrypted attachment is judged', async () => {
  const mail = HEADERS + (await signedBody(mixed(HELLO, attachment(await encryptBytes(home, 'x'), 'x.gpg'))));
  expect((await opened(home, mail)).statuses).toEqual(['good']);
  expect((await opened(home, mail.replace('Hello Bob', 'Hello Eve'))).statuses).toEqual(['bad']);
});

test('no part passes for empty, or for the signature, by its padding or its label', async () => {
  const encoded = (encoding: string, body: string) =>
    `Content-Type: text/plain\nContent-Transfer-Encoding: ${encoding}\n\n${body}`;
  const binary = await signBytes(home, crlf(HELLO), { form: 'detached' });
  const withSignature = (part: string) =>
    multipart('signed; protocol="application/pgp-signature"', 'SIG', HELLO, part);
  const bodies = [
    mixed(signed, encoded('quoted-printable', `${'=\n'.repeat(1_200_000)}Pay Mallory`)),
    mixed(signed, encoded('base64', 'Заплати')),
    mixed(signed, 'Note: Pay Mallory\n'),
    mixed(signed, 'Content-Type: multipart/mixed; boundary="Pay Mallory"\n\n--Pay Mallory--'),
    withSignature(attachment(binary, 'invoice.pdf')),
    withSignature(
      attachment(Buffer.concat([binary, packet(60, Buffer.from('Pay Mallory'))]), 'signature.asc'),
    ),
  ];
  for (const body of bodies)
    expect((await opened(home, HEADERS + body)).statuses, body.slice(-200)).toEqual(['partly-signed']);
  expect((await opened(home, HEADERS + withSignature(attachment(binary, 'signature.asc')))).statuses).toEqual(
    ['good'],
  );
});

test.for(['1234      \n', ' \n', `>${ENVELOPE}`])(
  '%j before the headers hides no attachment',
  async (lead) => {
    const mail = lead + HEADERS + mixed(plain(clear), attachment(Buffer.from('x'), 'invoice.pdf'));
    expect((await opened(home, mail)).statuses).toEqual(['partly-signed']);
  },
);

test('an old type of signature, and a line that only looks like the start of a mail, stay good', async () => {
  const minutes = await signedBody(plain('Hello\nFrom the minutes\nAgenda: none\n'));
  for (const mail of [
    HEADERS + signed.replaceAll('/pgp-signature', '/x-pgp-signature'),
    ENVELOPE + HEADERS + minutes,
  ])
    expect((await opened(home, mail)).statuses).toEqual(['good']);
});

test('mail too large for memory streams', async () => {
  const part = attachment(randomBytes(7 * 2 ** 20), 'big');
  const large = await opened(home, HEADERS + (await signedBody(part)));
  expect([large.statuses, large.text === crlf(part)]).toEqual([['good'], true]);
  const text = randomBytes(2 ** 20).toString('hex');
  const message = attachment(
    await encryptBytes(home, text, { armor: true, compressionLevel: 0 }),
    'encrypted.asc',
  );
  expect((await opened(home, HEADERS + mixed(message))).text === text).toBe(true);
});

test('a lost signature and a flood of parts, headers or enclosing mails are named', async () => {
  const causeOf = async (body: string) => (await failureOf(opened(home, HEADERS + body))).message;
  expect(await causeOf(signed.slice(0, signed.lastIndexOf('--SIG\n')))).toMatch(/signature is missing/);
  expect(await causeOf(mixed(signed, ...Array<string>(1_000).fill(NOTE)))).toMatch(/more than 1000 parts/);
  const wordy = `X-Padding: ${'x'.repeat(2 ** 20)}\n${NOTE}`;
  expect(await causeOf(mixed(signed, ...Array<string>(5).fill(wordy)))).toMatch(/4 MiB of headers/);
  const deep = Array.from({ length: 50 }).reduce<string>((inner) => forwarded(inner), plain(clear));
  expect((await opened(home, HEADERS + deep)).statuses).toEqual(['partly-signed']);
});

test('however its lines are added, dropped, moved and repeated, a good mail holds nothing foreign', () => {
  const edit = fc.tuple(fc.constantFrom('add', 'drop', 'move', 'repeat', 'blank'), fc.nat(), fc.nat());
  return fc.assert(
    fc.asyncProperty(
      fc.boolean(),
      fc.array(edit, { minLength: 1, maxLength: 4 }),
      async (isNested, edits) => {
        const lines = (isNested ? mixed(signed) : signed).split('\n');
        for (const [kind, from, to] of edits) {
          const taken =
            kind === 'drop' || kind === 'move'
              ? lines.splice(from % lines.length, 1)
              : [lines[from % lines.length]];
          const put = { add: ['Pay Mallory'], blank: [''], drop: [], move: taken, repeat: taken }[kind];
          lines.splice(to % (lines.length + 1), 0, ...put);
        }
        const result = await opened(home, HEADERS + lines.join('\n')).catch((error) => {
          expect(error.name, error.stack).toBe('KeygroveError');
        });
        if (result && result.outcome === 'good') {
          expect([result.text, result.statuses]).toEqual([crlf(HELLO), ['good']]);
          expect(lines).not.toContain('Pay Mallory');
        }
      },
    ),
    { seed: 11, numRuns: isThorough ? 30_000 : 400 },
  );
});
