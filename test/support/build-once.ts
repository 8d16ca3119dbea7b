import { execFileSync } from 'node:child_process';

/** Tests run the built command line, so every run starts with a build. */
export default function buildOnce() {
  execFileSync(process.execPath, ['scripts/build.mjs'], { stdio: 'inherit' });
}
