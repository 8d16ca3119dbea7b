import type { Progress } from '../../../shared/activity';
import { toFailure } from '../../../shared/errors';
import { visible } from '../../../shared/text';
import {
  deliverToStandardOutput,
  flushStandardOutput,
  isReaderGone,
  writeStandardOutput,
} from '../../core/storage/standard-output';

export const EXIT_BAD_SIGNATURE = 1;
export const EXIT_FAILURE = 2;

const PROGRESS_DELAY_MS = 300;
const PROGRESS_INTERVAL_MS = 100;

let quietUntil = Date.now() + PROGRESS_DELAY_MS;
let isProgressShown = false;

export function clearProgress(): void {
  if (isProgressShown) process.stderr.write('\r\x1b[K');
  isProgressShown = false;
}

/** One line that rewrites itself, on a terminal only. */
export function showProgress({ label, done, total, unit }: Progress): void {
  if (!process.stderr.isTTY || Date.now() < quietUntil) return;
  quietUntil = Date.now() + PROGRESS_INTERVAL_MS;
  const amount = (count: number): string =>
    unit === 'bytes' ? `${(count / 2 ** 20).toFixed(1)} MiB` : String(count);
  const state = total === null ? (done > 0 ? amount(done) : '') : `${amount(done)} of ${amount(total)}`;
  process.stderr.write(
    `\r\x1b[K${`${visible(label)}… ${state}`.slice(0, (process.stderr.columns || 80) - 1)}`,
  );
  isProgressShown = true;
}

/** A result, on standard output, as it is. */
export function emit(data: string | Buffer): void {
  clearProgress();
  writeStandardOutput(data);
}

/** `emit` for a result that stands for a file: it resolves only once the bytes are out. */
export async function deliver(data: string | Buffer, { secret }: { secret: boolean }): Promise<void> {
  clearProgress();
  if (secret) return deliverToStandardOutput(data);
  writeStandardOutput(data);
  await flushStandardOutput();
}

/** Result lines, with control characters made visible. */
export function printLines(lines: readonly string[]): void {
  emit(lines.map((line) => `${visible(line)}\n`).join(''));
}

/** JSON escapes the C0 controls itself; this adds the other characters that a terminal would act on. */
export function printJson(value: unknown): void {
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  emit(
    `${JSON.stringify(value, null, 2).replace(/[\u007f-\u009f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g, escape)}\n`,
  );
}

/** A message, on standard error. Further lines are indented, so that foreign text cannot pose as ours. */
export function tell(message: string): void {
  clearProgress();
  const [first = '', ...rest] = message.split('\n').map(visible);
  process.stderr.write(
    `${[`keygrove: ${first}`, ...rest.map((line) => `  ${line.trimStart()}`)].join('\n')}\n`,
  );
}

/** Prints an error and sets the exit code. */
export function reportFailure(error: unknown): void {
  const { code, message, hint } = toFailure(error);
  // A reader that has seen enough, such as `head`, needs no message.
  if (!isReaderGone(error)) tell(hint ? `${message}\n${hint}` : message);
  process.exitCode = Math.max(
    Number(process.exitCode ?? 0),
    code === 'bad-signature' ? EXIT_BAD_SIGNATURE : EXIT_FAILURE,
  );
}
