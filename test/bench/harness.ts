import { spawnSync } from 'node:child_process';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempFolder } from '../support/temp';

export interface Measurement {
  seconds: number;
  /** Peak resident memory, where it was measured. */
  megabytes?: number;
}

/** One line of the report. `value` is compared with `atMost` or `atLeast`. */
export interface Figure {
  work: string;
  ours: string;
  peer: string;
  value: number;
  /** "×" for a ratio to the peer, else the unit of an absolute target. */
  unit: string;
  atMost?: number;
  atLeast?: number;
}

/** A benchmark file's default export. It measures us and the peer in the same run. */
export type Benchmark = () => Promise<Figure[]>;

/** Runs a whole process under GNU time. Its output goes to `stdout`, or nowhere. */
export function timeProcess(
  program: string,
  args: string[],
  { stdin, stdout, env }: { stdin?: string; stdout?: string; env?: NodeJS.ProcessEnv } = {},
): Measurement {
  const report = join(tempFolder(), 'time');
  const [input, output] = [openSync(stdin ?? '/dev/null', 'r'), openSync(stdout ?? '/dev/null', 'w')];
  const started = performance.now();
  const { status, stderr, error } = spawnSync('/usr/bin/time', ['-f', '%M', '-o', report, program, ...args], {
    stdio: [input, output, 'pipe'],
    env: { ...process.env, ...env },
    maxBuffer: 1 << 28,
  });
  const seconds = (performance.now() - started) / 1000;
  closeSync(input);
  closeSync(output);
  if (status !== 0)
    throw new Error(`${program} ${args.join(' ')} failed: ${error ?? stderr.toString().slice(-2000)}`);
  return { seconds, megabytes: (Number(readFileSync(report, 'utf8')) * 1024) / 1e6 };
}

export async function timeWork(work: () => unknown): Promise<Measurement> {
  const started = performance.now();
  await work();
  return { seconds: (performance.now() - started) / 1000 };
}

/** The run with the median time. */
export async function median(runs: number, measure: (run: number) => Measurement | Promise<Measurement>) {
  const measurements: Measurement[] = [];
  for (let run = 0; run < runs; run++) measurements.push(await measure(run));
  return measurements.sort((a, b) => a.seconds - b.seconds)[runs >> 1];
}

/** One after the other: the times add up, and the higher peak counts. */
export function inSequence(...steps: Measurement[]): Measurement {
  return {
    seconds: steps.reduce((sum, { seconds }) => sum + seconds, 0),
    megabytes: Math.max(...steps.map(({ megabytes }) => megabytes ?? 0)),
  };
}

export function show({ seconds, megabytes }: Measurement) {
  const time = seconds < 0.1 ? `${(seconds * 1000).toPrecision(3)} ms` : `${seconds.toPrecision(3)} s`;
  return megabytes ? `${time}, ${Math.round(megabytes)} MB` : time;
}

/** Our time as a multiple of the peer's. */
export function atMostTimes(
  limit: number,
  work: string,
  ours: Measurement,
  peerName: string,
  peer: Measurement,
): Figure {
  return {
    work,
    ours: show(ours),
    peer: `${peerName}: ${show(peer)}`,
    value: ours.seconds / peer.seconds,
    unit: '×',
    atMost: limit,
  };
}

export function timesFaster(
  factor: number,
  work: string,
  ours: Measurement,
  peerName: string,
  peer: Measurement,
): Figure {
  return {
    work,
    ours: show(ours),
    peer: `${peerName}: ${show(peer)}`,
    value: peer.seconds / ours.seconds,
    unit: '× faster',
    atLeast: factor,
  };
}
