import { readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

export function fromRoot(path) {
  return resolve(ROOT, path);
}

export function readJson(path) {
  return JSON.parse(readFileSync(fromRoot(path), 'utf8'));
}

export function globFiles(folder, ending) {
  return readdirSync(fromRoot(folder), { recursive: true })
    .filter((file) => file.endsWith(ending))
    .map((file) => join(folder, file));
}

/** A file of dist/ that is not yet written. */
export function output(name, contents) {
  return { path: fromRoot(join('dist', name)), contents: Buffer.from(contents) };
}

/** Bundles in memory. Returns the files to write and the sources that went into them. */
export async function bundle(options) {
  const { outputFiles, metafile } = await build({
    absWorkingDir: ROOT,
    outdir: 'dist',
    bundle: true,
    write: false,
    metafile: true,
    logLevel: 'warning',
    ...options,
  });
  const inputs = Object.values(metafile.outputs).flatMap((file) => Object.keys(file.inputs));
  return { files: outputFiles, inputs };
}
