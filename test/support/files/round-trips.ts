// Work that must give the same results on Node and on Electron's runtime.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { serializeCertificate } from '../../../electron/core/pgp/certificate';
import { toResult } from '../../../shared/errors';
import { testContext } from '../context';
import { decryptBytes, encryptBytes, importBytes, importFile, signBytes } from './core';
import { homeOf } from './packets';

export const PASSPHRASE = 'pass phrase 1';
const answer = () => PASSPHRASE;

/** Several chunks of version 2 data, of which a part shrinks. */
export const DATA = Buffer.from(
  Array.from({ length: 300_000 }, (_, index) => (index < 150_000 ? (index * index) % 251 : 0)),
);

/** Generates a key of each kind, and sends signed data to it in every form. Returns the signatures' states. */
export async function roundTripOwnKeys(kinds: { algorithm: string; v6: boolean }[]) {
  const results = {};
  for (const kind of kinds) {
    const home = await homeOf('Own', kind);
    const peer = await testContext();
    await importBytes(peer, serializeCertificate(home.keyring.certificate(home.fingerprint)));
    const opened = [
      await decryptBytes(home, await encryptBytes(home, DATA, { signers: [], compressionLevel: 0 })),
      await decryptBytes(home, await encryptBytes(peer, DATA, { hidden: ['Own'], armor: true })),
      await decryptBytes(peer, await signBytes(home, DATA)),
    ];
    results[`${kind.algorithm}${kind.v6 ? ' v6' : ''}`] = opened.map(({ content, report }) =>
      content.equals(DATA) ? (report.signatures[0]?.status ?? 'unsigned') : 'changed',
    );
  }
  return results;
}

/**
 * Opens each NAME.gpg in `folder` with the keys in its "keys" file, and describes the outcome. Where a key
 * signed it, that key answers in NAME.reply.
 */
export async function openAndReply(folder: string) {
  const home = await testContext({ answer });
  await importFile(home, join(folder, 'keys'));
  const results = {};
  for (const name of readdirSync(folder).filter((file) => file.endsWith('.gpg'))) {
    const opened = await toResult(() =>
      decryptBytes(home, readFileSync(join(folder, name)), { allowUnprotected: true }),
    );
    const stem = name.slice(0, -4);
    if (!opened.ok) {
      results[stem] = opened.error.message;
      continue;
    }
    const { content, report } = opened.value;
    const [signature] = report.signatures;
    const isWeak = /weak/.test([...report.warnings, ...(signature?.remarks ?? [])].join());
    results[stem] = [content.equals(DATA) ? 'same' : 'changed', signature?.status, isWeak && 'weak']
      .filter(Boolean)
      .join();
    const keys = signature && [signature.signer.fingerprint];
    if (keys)
      writeFileSync(
        join(folder, `${stem}.reply`),
        await encryptBytes(home, DATA, { recipients: keys, signers: keys }),
      );
  }
  return results;
}
