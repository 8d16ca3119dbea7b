import { cpus, totalmem } from 'node:os';
import { cleanUp } from '../support/temp';
import type { Benchmark, Figure } from './harness';

function holds({ value, atMost = Infinity, atLeast = 0 }: Figure) {
  return value <= atMost && value >= atLeast;
}

function row(figure: Figure) {
  const { work, ours, peer, value, unit, atMost, atLeast } = figure;
  const withUnit = (amount: number) => `${amount}${unit.startsWith('×') ? '' : ' '}${unit}`;
  const target = atMost === undefined ? `at least ${withUnit(atLeast)}` : `at most ${withUnit(atMost)}`;
  return `| ${[work, ours, peer, withUnit(Number(value.toPrecision(3))), target, holds(figure) ? 'yes' : 'NO'].join(' | ')} |`;
}

/** Runs the named benchmarks, or all, and prints a Markdown table. A missed target makes the run fail. */
export async function runBenchmarks(benchmarks: Record<string, Benchmark>, names: string[]) {
  const unknown = names.find((name) => !(name in benchmarks));
  if (unknown)
    throw new Error(`No benchmark "${unknown}". There are: ${Object.keys(benchmarks).join(', ')}.`);
  console.log(
    `${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.versions.node}\n`,
  );
  console.log('| Work | Keygrove | Peer | Result | Target | Met |\n| --- | --- | --- | --- | --- | --- |');
  for (const name of names.length > 0 ? names : Object.keys(benchmarks)) {
    const figures = await benchmarks[name]();
    for (const figure of figures) console.log(row(figure));
    if (!figures.every(holds)) process.exitCode = 1;
  }
  cleanUp();
}
