// `npm run bench [NAME…]`: every file here with a default export is a benchmark.
import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { buildSync } from 'esbuild';

// With this set, Node parses all root certificates at every start, which no default installation does.
delete process.env.NODE_EXTRA_CA_CERTS;

const folder = 'test/bench';
const names = readdirSync(folder)
  .filter(
    (file) => file.endsWith('.ts') && /^export default /m.test(readFileSync(`${folder}/${file}`, 'utf8')),
  )
  .map((file) => file.replace(/\.ts$/, ''));
const entries = names.map((name) => `'${name}': async () => (await import('./${name}')).default()`);
const contents = `import { runBenchmarks } from './run';
  runBenchmarks({ ${entries.join(', ')} }, process.argv.slice(2)).then(() => process.exit());`;

// Beside dist's workers, which the core finds next to itself.
const outfile = 'dist/bench.cjs';
buildSync({
  stdin: { contents, resolveDir: folder },
  outfile,
  bundle: true,
  platform: 'node',
  packages: 'external',
});
const { status } = spawnSync(process.execPath, [outfile, ...process.argv.slice(2)], { stdio: 'inherit' });
rmSync(outfile, { force: true });
process.exitCode = status ?? 1;
