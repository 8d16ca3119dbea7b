import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fromRoot, readJson } from './bundle.mjs';

const PACKAGE_FOLDER = /^.*node_modules\/(?:@[^/]+\/)?[^/]+/;

function describe(folder) {
  const { name, version, license } = readJson(join(folder, 'package.json'));
  const texts = readdirSync(fromRoot(folder))
    .filter((file) => /^(licen[cs]e|copying|notice)/i.test(file))
    .map((file) => readFileSync(fromRoot(join(folder, file)), 'utf8').trim());
  return [`${name} ${version} (${license})`, ...texts].join('\n\n');
}

/** The licence of every package that one of `inputs` belongs to. */
export function collectLicences(inputs) {
  const folders = new Set(inputs.flatMap((input) => PACKAGE_FOLDER.exec(input) ?? []));
  const entries = [...folders].map(describe).sort();
  return `${['Keygrove contains the following packages.', ...entries].join(`\n\n${'='.repeat(80)}\n`)}\n`;
}
