// Heavy libraries get bundles of their own, so that a command that does not use one does not parse it.
import { bundle, fromRoot } from './bundle.mjs';
import { realFiles } from './real-files.mjs';
import { NODE_TARGET } from './targets.mjs';

const HEAVY =
  /^(openpgp|tar|yauzl|@electron\/fuses|bcrypt-pbkdf|.+-proxy-agent|@zone-eu\/mailsplit|@noble\/.+|@zxcvbn-ts\/.+)$/;

function bundleName(specifier) {
  return `vendor/${specifier.replace(/^@|\.js$/g, '').replaceAll('/', '-')}`;
}

/** An esbuild plugin that leaves the heavy libraries out, and adds those it met to `used`. */
export function lazyVendors(used) {
  return {
    name: 'lazy-vendors',
    setup(build) {
      build.onResolve({ filter: HEAVY }, ({ path }) => {
        used.add(path);
        return { path: `./${bundleName(path)}.js`, external: true };
      });
    },
  };
}

const reexport = {
  name: 'reexport',
  setup(build) {
    build.onResolve({ filter: /^vendor:/ }, ({ path }) => ({ path: path.slice(7), namespace: 'vendor' }));
    build.onLoad({ filter: /./, namespace: 'vendor' }, ({ path }) => ({
      contents: `module.exports = require(${JSON.stringify(path)});`,
      resolveDir: fromRoot('.'),
    }));
  },
};

export function buildVendors(used) {
  return bundle({
    entryPoints: Object.fromEntries([...used].map((name) => [bundleName(name), `vendor:${name}`])),
    platform: 'node',
    target: NODE_TARGET,
    minifyWhitespace: true,
    plugins: [reexport, realFiles],
  });
}
