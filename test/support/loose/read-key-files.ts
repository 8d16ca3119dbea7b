// Imports each file of a JSON list into a home of its own, then exports the key in every format.
// It runs as a script, so that the same checks hold on Node and on Electron.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { importFiles } from '../../../electron/core/exchange/import-files';
import { renderKey } from '../../../electron/core/exchange/render-key';
import { buildTree } from '../../../electron/core/keyring/tree';
import { singleKeyAt } from '../../../electron/core/loose/locate';
import { openContext } from '../../../electron/core/secrets/open-context';

export interface Job {
  path: string;
  passphrase?: string;
  /** Private formats to write the key in. */
  formats?: string[];
}

export async function readKeyFiles(folder: string, jobs: Job[]) {
  const results = [];
  for (const [index, { path, passphrase = '', formats = [] }] of jobs.entries()) {
    const pinentry = { unattended: true, ask: async () => ({ outcome: 'ok', passphrase }) as const };
    const context = await openContext({
      home: join(folder, `home${index}`),
      requester: 'a test',
      pinentry,
      notify() {},
    });
    const { skipped } = await importFiles(context, [path], { secrets: true });
    const [key] = buildTree(context).orphans;
    const written = {};
    for (const format of formats) {
      const single = singleKeyAt(context, { master: null, fingerprint: key.fingerprint });
      written[format] = await renderKey(context, single, 'file', { secret: true, format });
    }
    results.push({ key, skipped, written });
  }
  return results;
}

if (process.argv[2] === '--read-key-files') {
  void readKeyFiles(process.argv[3], JSON.parse(readFileSync(0, 'utf8'))).then((results) =>
    console.log(JSON.stringify(results)),
  );
}
