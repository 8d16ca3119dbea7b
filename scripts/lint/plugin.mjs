// The linter's rules on structure: the core's layers, and no import circle anywhere.
import { basename, relative, sep } from 'node:path';
import { chainTo, EVERYTHING, importsIn } from './imports.mjs';
import { GATES, LAYERS } from './layers.mjs';

const ORDER = Object.values(LAYERS).flat();

/** A file's path within electron/core, or undefined. */
const withinCore = (path) => path?.replaceAll(sep, '/').split('/electron/core/')[1];
const folderOf = (inner) => inner.split('/')[0];

/** `find` yields a range and a message for each fault. */
function rule(find) {
  return {
    create: (context) => ({
      Program(program) {
        const imports = importsIn(context.filename, context.sourceCode.text);
        for (const [range, message] of find(context.filename, imports, { program, root: context.cwd }))
          context.report({ message, node: { range } });
      },
    }),
  };
}

/** What the code of a top folder may import from the project. */
const REACH = {
  'electron/core/': ['electron/core/', 'shared/', 'node_modules/'],
  'shared/': ['shared/'],
  'renderer/': ['renderer/', 'shared/', 'resources/'],
};

function* reachFaults(path, imports, root) {
  const isIn = (file) => (folder) => relative(root, file).replaceAll(sep, '/').startsWith(folder);
  const own = Object.keys(REACH).find(isIn(path));
  for (const { target, specifier, range } of own ? imports : []) {
    if (specifier === null) yield [range, 'A computed import cannot be checked. Spell it out.'];
    else if (target && !REACH[own].some(isIn(target)))
      yield [range, `${own} imports only ${REACH[own].join(' and ')}.`];
  }
}

function* layerFaults(path, imports, { program, root }) {
  yield* reachFaults(path, imports, root);
  const inner = withinCore(path);
  if (!inner) return;
  const own = folderOf(inner);
  if (!ORDER.includes(own)) return yield [program.range, `${own} is in no layer of scripts/lint/layers.mjs.`];
  for (const { target, specifier, names, range } of imports) {
    const other = folderOf(withinCore(target) ?? own);
    if (ORDER.indexOf(other) < ORDER.indexOf(own))
      yield [
        range,
        `${own}/ stands below ${other}/, and cannot import it. Move the code to where it belongs.`,
      ];
    for (const gate of GATES) {
      const isAsked =
        gate.from.test(specifier) && names.some((name) => name === EVERYTHING || gate.names.includes(name));
      if (isAsked && !gate.only.some((place) => inner.startsWith(place))) yield [range, gate.instead];
    }
  }
}

function* circleFaults(path, imports) {
  const chain = chainTo(
    path,
    imports.flatMap(({ target }) => target ?? []),
  );
  if (!chain) return;
  const names = [path, ...chain].map((each) => basename(each));
  yield [imports.find(({ target }) => target === chain[0]).range, `Import circle: ${names.join(' → ')}.`];
}

export default {
  meta: { name: 'keygrove' },
  rules: { layers: rule(layerFaults), 'no-circle': rule(circleFaults) },
};
