/** The {SHELL_CMD} of a SPEC. It lies outside the core, so that nothing but the command line can run one. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rm, truncate } from 'node:fs/promises';
import { KeygroveError } from '../../../shared/errors';
import { makeFolderFor } from '../../core/exchange/write-file';
import { isBlank, readIfExists } from '../../core/intake/key-content';
import { followLinks } from '../../core/storage/user-files';
import { clearProgress } from '../terminal/output';

/** What it prints goes to standard error, and what it creates is closed to other users. */
async function run(command: string, file: string, signal: AbortSignal): Promise<string | null> {
  clearProgress();
  const mask = process.umask(0o077);
  try {
    const child = spawn(command, { shell: true, env: { ...process.env, file }, stdio: [0, 2, 2], signal });
    const [code, killedBy] = (await once(child, 'close')) as [number | null, string | null];
    if (code === 0) return null;
    return code === null ? `was stopped by ${killedBy}` : `failed with exit code ${code}`;
  } finally {
    process.umask(mask);
  }
}

/** Has the command create a file that is absent or empty. Where it fails, the file is put back as it was. */
export async function createWithCommand(command: string, path: string, signal: AbortSignal): Promise<void> {
  const before = await readIfExists(path);
  await makeFolderFor(path);
  let isMade = false;
  try {
    const failure = await run(command, path, signal);
    const bytes = failure === null ? await readIfExists(path) : null;
    isMade = bytes !== null && !isBlank(bytes);
    if (isMade) return;
    throw new KeygroveError(
      'io',
      `The command for ${path} ${failure ?? 'did not create that file'}: ${command}`,
      failure
        ? 'Its own messages are above.'
        : 'Have it write to "$file", in single quotes so that your shell leaves that alone.',
    );
  } finally {
    if (!isMade)
      await (before ? truncate(path).catch(() => undefined) : rm(await followLinks(path), { force: true }));
  }
}
