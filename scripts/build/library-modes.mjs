// OpenPGP.js does not export its cipher modes, so they are taken from its readable bundle.
import { readFileSync } from 'node:fs';
import { fromRoot } from './bundle.mjs';

const SOURCE = 'node_modules/openpgp/dist/node/openpgp.cjs';

/** What we call each, and how the pinned version declares it. */
const WANTED = {
  aeadMode: 'function getAEADMode(algo, acceptExperimentalGCM = false) {',
  decryptCfb: 'async function decrypt$1(algo, key, ciphertext, iv) {',
};

function exportLine([name, declaration], source) {
  if (!source.includes(`\n${declaration}\n`))
    throw new Error(`${SOURCE} no longer has "${declaration}". Update scripts/build/library-modes.mjs.`);
  return `exports.${name} = ${/function (\S+?)\(/.exec(declaration)[1]};`;
}

/** An esbuild plugin that serves the module "openpgp:modes". */
export const libraryModes = {
  name: 'library-modes',
  setup(build) {
    build.onResolve({ filter: /^openpgp:modes$/ }, () => ({ path: fromRoot(SOURCE), suffix: '?modes' }));
    build.onLoad({ filter: /openpgp\.cjs$/ }, ({ path, suffix }) => {
      if (suffix !== '?modes') return undefined;
      const source = readFileSync(path, 'utf8');
      return {
        contents: [source, ...Object.entries(WANTED).map((entry) => exportLine(entry, source))].join('\n'),
      };
    });
  },
};
