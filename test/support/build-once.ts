import { execFileSync } from 'node:child_process';

/** Tests run the built command line, so every run starts with a build. */
export default function buildOnce() {
  // With this set, every Node process parses all root certificates as it starts. Tests bring their own.
  delete process.env.NODE_EXTRA_CA_CERTS;
  execFileSync(process.execPath, ['scripts/build.mjs'], { stdio: 'inherit' });
}
