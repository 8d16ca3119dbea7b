import { execFile } from 'node:child_process';

const DOWNLOAD_TIMEOUT_MS = 15 * 60_000;

/** Runs a program quietly in `cwd`. A failure carries the most telling line that the program printed. */
export function run(
  program: string,
  args: string[],
  cwd: string,
  variables: NodeJS.ProcessEnv = {},
): Promise<string> {
  // On Windows npm is a batch file, which only a shell can start.
  const shell = process.platform === 'win32' && program === 'npm';
  return new Promise((resolve, reject) => {
    execFile(
      program,
      args,
      { cwd, shell, env: { ...process.env, ...variables }, timeout: DOWNLOAD_TIMEOUT_MS },
      (error, stdout, stderr) => {
        if (error) reject(new Error(/^.*error.*$/im.exec(stderr)?.[0].trim() ?? error.message));
        else resolve(stdout);
      },
    );
  });
}
