// What a file imports, by whatever syntax: types, re-exports, `import()` and `require()` included.
import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { parseSync, Visitor } from 'oxc-parser';

const ENDINGS = ['', '.ts', '.tsx', '/index.ts', '/index.tsx'];

function locate(importer, specifier) {
  if (!specifier.startsWith('.')) return null;
  const base = resolve(dirname(importer), specifier);
  const paths = [base, base.replace(/\.js$/, '')].flatMap((stem) => ENDINGS.map((ending) => stem + ending));
  return paths.find((path) => existsSync(path) && statSync(path).isFile()) ?? null;
}

/** The name of an import that takes a module whole. */
export const EVERYTHING = '*';

function namesIn({ specifiers }) {
  const nameOf = ({ type, imported, local }) =>
    /Namespace|Default/.test(type) ? EVERYTHING : (imported ?? local).name;
  return specifiers ? specifiers.map(nameOf) : [EVERYTHING];
}

/**
 * Each has its `specifier` (null where it is computed), the `names` that it takes, its `range` and, within the
 * project, its `target`.
 */
export function importsIn(path, text) {
  const found = [];
  const note = (source, node = {}) => {
    if (!source) return;
    const written = source.quasis?.length === 1 ? source.quasis[0].value.cooked : source.value;
    const specifier = typeof written === 'string' ? written : null;
    const target = specifier && locate(path, specifier);
    found.push({ specifier, names: namesIn(node), range: [source.start, source.end], target });
  };
  const declared = (node) => note(node.source, node);
  new Visitor({
    ImportDeclaration: declared,
    ExportNamedDeclaration: declared,
    ExportAllDeclaration: declared,
    ImportExpression: declared,
    TSImportType: declared,
    TSExternalModuleReference: ({ expression }) => note(expression),
    CallExpression: ({ callee, arguments: [first] }) => callee.name === 'require' && note(first),
  }).visit(parseSync(path, text).program);
  return found;
}

const targets = new Map();

function targetsOf(path) {
  if (!/\.(tsx?|[cm]js)$/.test(path)) return [];
  const stamp = statSync(path).mtimeMs;
  if (targets.get(path)?.stamp !== stamp) {
    const paths = importsIn(path, readFileSync(path, 'utf8')).flatMap(({ target }) => target ?? []);
    targets.set(path, { stamp, paths });
  }
  return targets.get(path).paths;
}

/** The shortest chain of imports from one of `starts` to `goal`, both ends included; null where there is none. */
export function chainTo(goal, starts) {
  const chains = new Map(starts.map((start) => [start, [start]]));
  for (const [path, chain] of chains) {
    if (path === goal) return chain;
    for (const next of targetsOf(path)) if (!chains.has(next)) chains.set(next, [...chain, next]);
  }
  return null;
}
