import { spawn } from 'node:child_process';

export interface Outcome {
  code: number | null;
  stdout: string;
  stderr: string;
  bytes: Buffer;
}

export interface RunOptions {
  input?: string | Buffer;
  env?: Record<string, string | undefined>;
  cwd?: string;
}

/** Runs a program in a session of its own, so that it has no terminal to ask on. */
export function run(program: string, args: string[], { input, env, cwd }: RunOptions = {}) {
  const child = spawn(program, args, {
    cwd,
    env: { ...process.env, LC_ALL: 'C.UTF-8', ...env },
    detached: true,
  });
  const [out, err] = [[] as Buffer[], [] as Buffer[]];
  child.stdout.on('data', (chunk) => out.push(chunk));
  child.stderr.on('data', (chunk) => err.push(chunk));
  child.stdin.on('error', () => undefined).end(input);
  return new Promise<Outcome>((resolve, reject) => {
    child.on('error', reject).on('close', (code) => {
      const bytes = Buffer.concat(out);
      resolve({
        code,
        bytes,
        stderr: Buffer.concat(err).toString(),
        get stdout() {
          return bytes.toString();
        },
      });
    });
  });
}

export async function succeed(running: Promise<Outcome>) {
  const outcome = await running;
  if (outcome.code !== 0) throw new Error(`Exit code ${outcome.code}:\n${outcome.stderr}`);
  return outcome;
}
