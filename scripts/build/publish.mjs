import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fromRoot } from './bundle.mjs';

/** Makes dist/ hold exactly `files`. Each is replaced in one step, since an app may be running from it. */
export function publish(files) {
  for (const { path, contents, mode } of files) {
    if (existsSync(path) && readFileSync(path).equals(contents)) continue;
    const partial = `${path}.${process.pid}.partial`;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(partial, contents, { mode });
    renameSync(partial, path);
  }
  const wanted = new Set(files.map((file) => file.path));
  for (const entry of readdirSync(fromRoot('dist'), { recursive: true, withFileTypes: true })) {
    const path = join(entry.parentPath, entry.name);
    if (entry.isFile() && !wanted.has(path) && !path.endsWith('.partial')) rmSync(path, { force: true });
  }
}
