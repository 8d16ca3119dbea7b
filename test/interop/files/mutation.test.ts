// Wherever Keygrove accepts a changed message, gpg or sqop must accept it too, or docs/files.md must say why not.
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { armor } from '../../../electron/core/pgp/armor';
import { Tag } from '../../../electron/core/pgp/packets';
import { verifyFile } from '../../../electron/core/files/verify-file';
import { outcomeOf } from '../../../shared/messages';
import { testContext } from '../../support/context';
import { importBytes, signBytes } from '../../support/files/core';
import { envelopeFor, opened, signaturePair, withVersion } from '../../support/files/crafted';
import { type Difference, DIFFERENCES } from '../../support/files/differences';
import {
  anyEdits,
  type Box,
  describeBoxes,
  type Edit,
  editBoxes,
  editLines,
  mapLayers,
  pack,
} from '../../support/files/mutations';
import { literal, packet, secretOf } from '../../support/files/packets';
import { Gpg } from '../../support/gpg';
import { run } from '../../support/run';
import { tempFile, tempFolder } from '../../support/temp';
import { isThorough } from '../../support/thorough';

const TEXT = `${'a1'.repeat(32)}  app.tgz\n\n- dash\nlast\n`;
const SEED = Number(process.env.MUTATION_SEED ?? 11);
const ROUNDS = Number(process.env.MUTATION_ROUNDS ?? (isThorough ? 5_000 : 200));
const STRAYS = ['', ' ', '-', '- ', '- x', '>', '=', '=20', '\0', '\u00a0', '\r', '\f', 'AAAA', '=AAAA'];
const MARKUP = ['<x', '<b>', '<br>', '&#10;'];
const HEADERS = ['Hash: SHA1', 'Hash: SHA512', 'Hash:', 'Comment: x', 'Comment:', 'Note: x'];
const MARKERS = ['SIGNED MESSAGE', 'SIGNATURE', 'MESSAGE'].flatMap((label) => [
  `-----BEGIN PGP ${label}-----`,
  `-----END PGP ${label}-----`,
]);
const FOREIGN_LINES = [
  ...STRAYS,
  ...MARKUP,
  ...HEADERS,
  'Content-Type: text/plain',
  'NotDashEscaped: x',
  ...MARKERS,
  `${'b2'.repeat(32)}  app.tgz`,
];

const gpg = new Gpg();
const scratch = tempFolder();
const dataFile = tempFile(TEXT);
let home: Awaited<ReturnType<typeof testContext>>;
let [certificate, secret] = ['', ''];
let envelope: Awaited<ReturnType<typeof envelopeFor>>;
let [onePass, signature, textSignature] = [] as Buffer[];
const texts: Record<string, string> = {};

beforeAll(async () => {
  const fingerprint = await gpg.generate('Alice <alice@example.org>');
  certificate = tempFile((await gpg.ok(['--export'])).bytes);
  secret = tempFile((await gpg.ok(['--export-secret-keys'])).bytes);
  home = await testContext();
  await importBytes(home, readFileSync(secret));
  envelope = await envelopeFor(home, fingerprint);
  const signer = await secretOf(home, fingerprint);
  [onePass, signature] = await signaturePair(signer, TEXT);
  [, textSignature] = await signaturePair(signer, TEXT.trimEnd().replaceAll('\n', '\r\n'), { type: 1 });
  const byGpg = async (...args: string[]) => (await gpg.ok(['-a', ...args], { input: TEXT })).stdout;
  Object.assign(texts, {
    'clear text': (await signBytes(home, TEXT, { form: 'clear', signers: [fingerprint] })).toString(),
    "gpg's clear text": await byGpg('--comment', 'hello', '--clear-sign'),
    'signed armor': await byGpg('--sign'),
    'encrypted armor': await byGpg('--sign', '--encrypt', '-r', fingerprint),
    'a detached signature': await byGpg('--detach-sign'),
  });
});

/** What Keygrove exits with 0 for: how the peers must be asked. null where it does not. */
async function accepted(input: Buffer, isDetached: boolean) {
  try {
    if (isDetached) {
      const { report } = await verifyFile(home, tempFile(input), { data: dataFile });
      return outcomeOf(report, 'verify') === 'good' ? 'detached' : null;
    }
    const { outcome, text, signatures, encryption } = await opened(home, input);
    if (outcome !== 'good') return null;
    if (signatures.length > 0) expect(text).toBe(TEXT);
    if (encryption) return signatures.length > 0 ? 'encrypted and signed' : 'encrypted';
    return signatures.length > 0 ? 'signed' : 'unsigned';
  } catch (error) {
    if (error.name !== 'KeygroveError') throw error;
    return null;
  }
}

async function aPeerAccepts(input: Buffer, kind: Awaited<ReturnType<typeof accepted>>) {
  const path = tempFile(input);
  const byGpg = { detached: ['--verify', path, dataFile], signed: ['--verify', path] }[kind] ?? [
    '--decrypt',
    path,
  ];
  if ((await gpg.run(byGpg)).code === 0) return true;
  const verifications = join(scratch, 'verifications');
  rmSync(verifications, { force: true });
  const bySqop = {
    detached: ['verify', path, certificate],
    signed: ['inline-verify', certificate],
    encrypted: ['decrypt', secret],
    'encrypted and signed': [
      'decrypt',
      '--verify-with',
      certificate,
      '--verifications-out',
      verifications,
      secret,
    ],
  }[kind];
  return !!bySqop && (await run('sqop', bySqop, { input: kind === 'detached' ? TEXT : input })).code === 0;
}

/** A text, or packets with what makes an input of them. */
type Case = { text: string } | { boxes: Box[]; finish?: (packets: Buffer) => Buffer };

async function inputOf(mutant: Case) {
  if ('text' in mutant) return Buffer.from(mutant.text);
  const packets = await pack(mutant.boxes, envelope.encrypt);
  return mutant.finish?.(packets) ?? packets;
}

function undone(mutant: Case, differences: Difference[]): Case {
  if ('text' in mutant)
    return { text: differences.reduce((text, each) => each.inText?.(text) ?? text, mutant.text) };
  const boxes = differences.reduce(
    (top, { inLayer }) => (inLayer ? mapLayers(top, inLayer) : top),
    mutant.boxes,
  );
  return { ...mutant, boxes };
}

/** A difference explains a case only where a peer accepts the case once that difference is undone. */
async function judge(
  mutant: Case,
  isDetached: boolean,
  differences: Difference[] = Object.values(DIFFERENCES),
) {
  const input = await inputOf(mutant);
  const kind = await accepted(input, isDetached);
  if (!kind) return 'refused';
  if (await aPeerAccepts(input, kind)) return 'agreed';
  return (await aPeerAccepts(await inputOf(undone(mutant, differences)), kind)) ? 'listed' : 'unlisted';
}

async function mutate(make: (edits: Edit[]) => Case, isDetached = false) {
  expect(await judge(make([]), isDetached)).toBe('agreed');
  const verdicts = new Map<string, string>();
  const property = fc.asyncProperty(anyEdits, async (edits) => {
    const mutant = make(edits);
    const shown = 'text' in mutant ? mutant.text : describeBoxes(mutant.boxes);
    if (!verdicts.has(shown)) verdicts.set(shown, await judge(mutant, isDetached));
    expect(verdicts.get(shown), shown).not.toBe('unlisted');
  });
  await fc.assert(property, { seed: SEED, numRuns: ROUNDS });
  // Else one side of the comparison was never tried.
  expect([...verdicts.values()]).toEqual(expect.arrayContaining(['refused', 'agreed']));
}

test.for(['clear text', "gpg's clear text", 'signed armor', 'encrypted armor', 'a detached signature'])(
  'lines of %s',
  (name) =>
    mutate(
      (edits) => ({ text: editLines(texts[name], edits, FOREIGN_LINES) }),
      name === 'a detached signature',
    ),
);

const foreignPackets = () => [
  onePass,
  signature,
  withVersion(23, onePass),
  withVersion(23, signature),
  literal('forged'),
  envelope.recipient,
  withVersion(23, envelope.recipient),
  packet(Tag.marker, Buffer.from('PGP')),
  packet(Tag.padding, [1, 2, 3]),
  packet(Tag.trust, [0, 0]),
  packet(Tag.userId, Buffer.from('Mallory')),
  packet(39, [1]),
  packet(60, [1]),
];

const zipped = (...inner: Box[]): Box => ({ wrap: 'compressed', inner });
const sealed = (...inner: Box[]): Box[] => [envelope.recipient, { wrap: 'encrypted', inner }];

test.for<[string, () => Box[]]>([
  ['a signed message', () => [onePass, literal(TEXT), signature]],
  ['a message signed twice', () => [onePass, zipped(onePass, literal(TEXT), signature), signature]],
  ['a message as PGP 2 signed it', () => [zipped(signature, literal(TEXT))]],
  ['an encrypted message', () => sealed(zipped(onePass, literal(TEXT), signature))],
  ['a message compressed after signing began', () => sealed(onePass, zipped(literal(TEXT)), signature)],
])('packets of %s', ([, boxes]) =>
  mutate((edits) => ({ boxes: editBoxes(boxes(), edits, foreignPackets()) })),
);

test('packets of a detached signature', () =>
  mutate((edits) => ({ boxes: editBoxes([signature], edits, foreignPackets()) }), true));

test("packets of a clear text's signature", () => {
  const finish = (packets: Buffer) =>
    Buffer.from(texts['clear text'].replace(/-----BEGIN PGP SIGNATURE[^]*/, armor('SIGNATURE', packets)));
  return mutate((edits) => ({ boxes: editBoxes([textSignature], edits, foreignPackets()), finish }));
});

const EXAMPLES: Record<keyof typeof DIFFERENCES, () => Case> = {
  'Mended armor around packets': () => ({ text: texts['signed armor'].replace('\n\n', '\n\n<b>') }),
  'Anything around a clear-signed block': () => ({
    text: `-----BEGIN PGP MESSAGE-----\n${texts['clear text']}`,
  }),
  'Packets that mean nothing': () => ({
    boxes: [onePass, zipped(onePass, literal(TEXT), signature), packet(60, [1]), signature],
  }),
  'A signature of an unknown version': () => ({
    boxes: [withVersion(23, onePass), onePass, literal(TEXT), signature, signature],
  }),
  'A signature before its data': () => ({ boxes: [onePass, signature, literal(TEXT), signature] }),
  'A signature around a layer': () => ({ boxes: [onePass, zipped(literal(TEXT)), signature] }),
};

test('the manual lists exactly these differences, each with its reason', () => {
  const [, table] = /^### Where gpg and sqop refuse\n([^#]*)/m.exec(readFileSync('docs/files.md', 'utf8'));
  const rows = table
    .split('\n')
    .filter((line) => line.startsWith('|'))
    .slice(2)
    .map((line) => line.split(/ *\| */).slice(1, -1));
  expect(rows).toEqual(Object.keys(DIFFERENCES).map((name) => [name, expect.stringMatching(/\w+ .{30}/)]));
});

test.for(Object.entries(DIFFERENCES))(
  '"%s" is a difference, and undoing it ends it',
  async ([name, difference]) => {
    expect(await judge(EXAMPLES[name](), false, [])).toBe('unlisted');
    expect(await judge(EXAMPLES[name](), false, [difference])).toBe('listed');
  },
);
