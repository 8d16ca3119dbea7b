import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { flipFuses, FuseV1Options, FuseVersion } from '@electron/fuses';

/** Builds the unpacked app. Playwright needs the debugger, so it gets a copy with that one fuse restored. */
export default async function globalSetup() {
  execFileSync(process.execPath, ['scripts/package.mjs', '--dir'], { stdio: 'inherit' });
  const copy = mkdtempSync(join(tmpdir(), 'keygrove-packaged-'));
  cpSync('release/linux-unpacked', copy, { recursive: true });
  await flipFuses(join(copy, 'keygrove-app'), {
    version: FuseVersion.V1,
    [FuseV1Options.EnableNodeCliInspectArguments]: true,
  });
  process.env.KEYGROVE_PACKAGED = copy;
  return () => rmSync(copy, { recursive: true });
}
