// Checks the rows of the corpus's INDEX.tsv files against their "expected result" column.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { verifyFile } from '../../../electron/core/files/verify-file';
import { findArmorBlocks } from '../../../electron/core/intake/armor/blocks';
import { classifyFile } from '../../../electron/core/intake/classify';
import { readKeyringBytes } from '../../../electron/core/intake/read-keyring';
import { buildTree } from '../../../electron/core/keyring/tree';
import { hashDetached, parseSignatures } from '../../../electron/core/message/data-signatures';
import { splitPackets } from '../../../electron/core/pgp/packets';
import { parsePublicKey } from '../../../electron/core/pgp/public-key';
import { protectionOf, unlockSecret } from '../../../electron/core/pgp/secret-key';
import { verifyDigest } from '../../../electron/core/pgp/verify';
import { chain } from '../../../electron/core/streams/chunks';
import type { MessageReport } from '../../../shared/messages';
import { keyIdOf } from '../../../shared/text';
import { testContext } from '../context';
import { CORPUS } from '../temp';
import { decryptBytes, failureOf, importBytes, importFile } from './core';

/** The day that the indexes state their results for. */
const CORPUS_TIME = Date.UTC(2026, 11, 20) / 1000;
const FINGERPRINTS = /\b[0-9A-F]{40}(?:[0-9A-F]{24})?\b/g;

export interface Row {
  folder: string;
  file: string;
  kind: string;
  needs: string;
  expected: string;
}

/** Agent key files and SSH keys have tests of their own. */
export function corpusRows(): Row[] {
  return ['gnupg', 'rfc9580'].flatMap((folder) =>
    readFileSync(join(CORPUS, folder, 'INDEX.tsv'), 'utf8')
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => line.split('\t'))
      .map(([file, kind, needs, expected]) => ({ folder, file, kind, needs, expected }))
      .filter(({ kind }) => !/^agent key file|^SSH private key/.test(kind)),
  );
}

/** It takes seconds, and 2 GiB of memory. */
export const needsArgon2 = ({ expected }: Row) => expected.includes('Argon2');

const sha256 = (bytes: Buffer) => createHash('sha256').update(bytes).digest('hex');
const pathOf = (row: Row, file = row.file) => join(CORPUS, row.folder, file);
const read = (row: Row, file?: string) => readFileSync(pathOf(row, file));
const passphraseOf = ({ needs }: Row) => /passphrase: ([^(;]+)/.exec(needs)?.[1].trim() ?? '';
const firstPacket = (bytes: Buffer) => splitPackets(findArmorBlocks(bytes)[0].data)[0];

async function contextWith(row: Row, files: string[]) {
  const context = await testContext({ now: () => CORPUS_TIME, answer: () => passphraseOf(row) });
  for (const file of files) await importFile(context, pathOf(row, file));
  return context;
}

/** "A or B; C and D" gives [A, C, D] and [B, C, D]. */
function keySets({ needs }: Row) {
  const [first, ...rest] = needs.split('; ');
  const named = (text: string) => text.match(/[\w/.-]+\.asc/g) ?? [];
  return first.split(' or ').map((choice) => [...named(choice), ...named(rest.join())]);
}

function checkContent(row: Row, content: Buffer) {
  const [, length, digest] = /(\d+) bytes, SHA-256 (\w+)/.exec(row.expected) ?? [];
  if (digest) return assert.deepEqual([content.length, sha256(content)], [Number(length), digest]);
  assert.deepEqual(content, read(row, /[\w/-]+\.txt/.exec(row.expected)[0]));
}

function checkSignatures({ expected }: Row, { signatures }: MessageReport) {
  const named = /good signature by (.*)/.exec(expected)?.[1].match(FINGERPRINTS) ?? [];
  const date = /One good signature dated (\S+);/.exec(expected)?.[1];
  if (date)
    return assert.deepEqual(
      signatures.map((each) => [each.status, each.created.slice(0, 10)]),
      [['good', date]],
    );
  assert.deepEqual(
    signatures.map(({ status, signer, hash }) => `${status} ${signer?.fingerprint} ${hash}`).sort(),
    named.map((fingerprint) => `good ${fingerprint} SHA256`).sort(),
  );
}

async function checkMessage(row: Row) {
  const isEncrypted = /encrypted|SEIPD/.test(row.kind);
  assert.equal(await classifyFile(pathOf(row)), isEncrypted ? 'encrypted' : 'signed');
  for (const keys of keySets(row)) {
    const { content, report } = await decryptBytes(await contextWith(row, keys), read(row));
    checkContent(row, content);
    checkSignatures(row, report);
    const recipients = /recipients ([^;]+)/.exec(row.expected)?.[1];
    if (recipients)
      assert.equal(report.encryption.recipients.map(({ keyId }) => keyId ?? 'hidden').join(', '), recipients);
    const cipher = /AES-\d+|3DES/.exec(row.kind)?.[0];
    if (cipher) assert.equal(report.encryption.cipher, cipher);
    assert.equal(/3DES, which is old and weak/.test(report.warnings.join()), cipher === '3DES');
  }
}

async function checkSecrets(
  row: Row,
  context: Awaited<ReturnType<typeof contextWith>>,
  fingerprints: string[],
) {
  // The 26 demo keys are alike, and checking an Elgamal key is slow.
  for (const fingerprint of fingerprints.slice(0, fingerprints.length > 20 ? 2 : undefined)) {
    const secrets = [...context.keyring.secrets(fingerprint).values()];
    assert.ok(secrets.length > 0, `no secret for ${fingerprint}`);
    for (const packet of secrets.slice(0, needsArgon2(row) ? 1 : undefined)) {
      assert.ok(await unlockSecret(packet, passphraseOf(row)), `${fingerprint} does not unlock`);
      if (protectionOf(packet) === 'passphrase' && !needsArgon2(row))
        assert.equal(await unlockSecret(packet, 'wrong'), null);
    }
  }
}

async function checkKeys(row: Row) {
  const { kind, expected } = row;
  assert.equal(await classifyFile(pathOf(row)), 'keyring');
  const context = await contextWith(row, []);
  const stated = expected.replace(/subkey [0-9A-F]{64}/, '').match(FINGERPRINTS);
  if (/without self-signatures/.test(kind)) {
    assert.match((await importFile(context, pathOf(row))).skipped.join(), new RegExp(keyIdOf(stated[0])));
    await importFile(
      context,
      pathOf(row, `samplekeys/${/ecc-\S+\.asc/.exec(expected)?.[0] ?? `${stated[0]}.asc`}`),
    );
  }
  const { skipped, entries } = await importFile(context, pathOf(row));
  const refused = /further key, (\w+),/.exec(expected)?.[1];
  // The index names the first of six such keys; gpg skips all six too.
  assert.equal(skipped.length, refused ? 6 : 0, skipped.join());
  if (refused) assert.ok(skipped[0].includes(refused));
  const { masters } = buildTree(context);
  assert.equal(masters.length, Number(/(\d+) keys/.exec(expected)?.[1] ?? stated.length));
  assert.equal(entries[0].fingerprint, stated[0]);
  for (const part of expected.split(/ \| |, (?=[0-9A-F]{40})/)) {
    const [, fingerprint, algorithm] = /([0-9A-F]{40}) (\w+\d)\b/.exec(part) ?? [];
    const master = masters.find((each) => each.fingerprint === fingerprint);
    if (algorithm) assert.equal(master?.algorithm, algorithm);
    const [, userId, subkeys] = /user IDs: (.*); subkeys: (.*)/.exec(part) ?? [];
    if (!userId) continue;
    assert.deepEqual(
      master.userIds.map(({ text }) => text),
      [userId],
    );
    const shown = master.subkeys.map(
      (key) =>
        `${keyIdOf(key.fingerprint)} (${key.algorithm}, ${key.usage.map((use) => use[0].toUpperCase()).join('')})`,
    );
    assert.deepEqual(shown.sort(), subkeys === 'none' ? [] : subkeys.split(/(?<=\)), /).sort());
  }
  const subkey = /subkey ([0-9A-F]{64})/.exec(expected)?.[1];
  if (subkey)
    assert.deepEqual(
      masters[0].subkeys.map(({ fingerprint }) => fingerprint),
      [subkey],
    );
  if (/secret/.test(kind))
    await checkSecrets(
      row,
      context,
      entries.map(({ fingerprint }) => fingerprint),
    );
}

async function checkDetached(row: Row) {
  assert.equal(await classifyFile(pathOf(row)), 'signature');
  const data = /[\w/-]+\.txt/.exec(row.expected)[0];
  if (/packet level/.test(row.expected)) {
    const signatures = parseSignatures(findArmorBlocks(read(row))[0].data);
    const [{ signature, digest }] = await hashDetached(signatures, chain(read(row, data)));
    return assert.ok(
      await verifyDigest(signature, parsePublicKey(firstPacket(read(row, row.needs))), digest),
    );
  }
  const context = await contextWith(row, keySets(row)[0]);
  checkSignatures(row, (await verifyFile(context, pathOf(row), { data: pathOf(row, data) })).report);
}

export async function checkRow(row: Row) {
  const { kind, expected } = row;
  const [fingerprint] = expected.match(FINGERPRINTS) ?? [];
  if (/^(expected plaintext|signed data)$/.test(kind)) return checkContent(row, read(row));
  if (kind.startsWith('plaintext wrapped')) return checkContent(row, findArmorBlocks(read(row))[0].data);
  if (kind.startsWith('detached')) return checkDetached(row);
  if (kind.includes('no integrity protection'))
    return assert.match(
      (await failureOf(decryptBytes(await contextWith(row, []), read(row)))).message,
      /no integrity protection/,
    );
  if (/message|SEIPD/.test(kind)) return checkMessage(row);
  if (kind.startsWith('bare')) {
    assert.equal(readKeyringBytes(read(row)).keys[0].certificate.fingerprint, fingerprint);
    const { entries, skipped } = await importBytes(await contextWith(row, []), read(row));
    return assert.deepEqual([entries.length, skipped.length], [0, 1]);
  }
  if (kind === 'revocation certificate') {
    const { masters } = buildTree(await contextWith(row, [row.needs, row.file]));
    return assert.deepEqual(
      masters.filter(({ revoked }) => revoked).map((master) => master.fingerprint),
      [fingerprint],
    );
  }
  assert.match(kind, /key|certificate/);
  return checkKeys(row);
}
