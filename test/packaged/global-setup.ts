import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

const RUNTIME_BYTES = 1024;

/**
 * The AppImage's own runtime is a download, so this stands in for it. Like that one, it gives the contents a
 * new place for each run, sets three variables, and takes the place away when AppRun has ended.
 */
const standIn = (contents: string) => `#!/bin/sh
[ -d '${contents}' ] || unsquashfs -quiet -no-progress -offset ${RUNTIME_BYTES} -dest '${contents}' "$0" >/dev/null
export APPIMAGE="$(readlink -f "$0")" APPDIR="${contents}.$$" ARGV0="$0"
cp -al '${contents}' "$APPDIR"
exec 3<&0
"$APPDIR/AppRun" "$@" <&3 &
trap 'kill $!; wait $!; ended=$?' TERM
wait $!
status=\${ended:-$?}
rm -r "$APPDIR"
exit $status
`;

/** Builds the unpacked app, the deb and the AppImage. */
export default function globalSetup() {
  const tools = mkdtempSync(join(tmpdir(), 'keygrove-appimage-'));
  mkdirSync(join(tools, 'lib/x64'), { recursive: true });
  mkdirSync(join(tools, 'linux-x64'));
  for (const name of ['mksquashfs', 'desktop-file-validate'])
    symlinkSync(join('/usr/bin', name), join(tools, 'linux-x64', name));
  process.env.APPIMAGE_CONTENTS = join(tools, 'contents');
  writeFileSync(
    join(tools, 'runtime-x64'),
    standIn(process.env.APPIMAGE_CONTENTS).padEnd(RUNTIME_BYTES, '\n'),
  );
  rmSync('release', { recursive: true, force: true });
  execFileSync(process.execPath, ['scripts/package.mjs'], {
    stdio: 'inherit',
    env: { ...process.env, APPIMAGE_TOOLS_PATH: tools },
  });
  // This AppImage must not be taken for one that runs elsewhere.
  return () => [tools, 'release'].forEach((folder) => rmSync(folder, { recursive: true }));
}
