// Runs every test, the end-to-end ones even after a failure in the others.
import { run } from './setup/run.mjs';

const results = [run('npx', ['vitest', 'run']), run('npx', ['playwright', 'test'])];
process.exitCode = results.every((status) => status === 0) ? 0 : 1;
