import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

export function say(line) {
  process.stderr.write(`${line}\n`);
}

/** Runs a program in the checkout, on this terminal, and returns its exit code. */
export function run(program, args, options = {}) {
  const shell = process.platform === 'win32' && ['npm', 'npx'].includes(program);
  const { status, error } = spawnSync(program, args, { cwd: ROOT, stdio: 'inherit', shell, ...options });
  if (error) say(`${program} could not be started: ${error.message}`);
  return status ?? 1;
}

export function runOrExit(program, args, options) {
  const status = run(program, args, options);
  if (status !== 0) process.exit(status);
}
