// Electron's `fs` takes every file named *.asar for a folder. Users' files need the one that does not.

const FILE_SYSTEM = /^(node:)?fs(\/promises)?$/;
/** It serves the pages, which lie in app.asar once installed. */
const READS_THE_APP = /electron[\\/]main[\\/]pages\.ts$/;
const NAMESPACE = 'real-files';

/** An esbuild plugin that gives our code and every library Electron's `original-fs`, where there is one. */
export const realFiles = {
  name: NAMESPACE,
  setup(build) {
    build.onResolve({ filter: FILE_SYSTEM }, ({ path, importer, namespace }) =>
      namespace === NAMESPACE || READS_THE_APP.test(importer)
        ? { path, external: true }
        : { path: path.replace('node:', ''), namespace: NAMESPACE },
    );
    build.onResolve({ filter: /^original-fs$/ }, ({ path }) => ({ path, external: true }));
    build.onLoad({ filter: /./, namespace: NAMESPACE }, ({ path }) => ({
      contents: `const fs = require('node:module').isBuiltin('original-fs') ? require('original-fs') : require('node:fs');
module.exports = ${path === 'fs' ? 'fs' : 'fs.promises'};`,
    }));
  },
};
