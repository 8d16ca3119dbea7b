import { KeygroveError } from '../../../shared/errors';

export const DAY = 86_400;
const UNIT_SECONDS: Record<string, number> = { '': DAY, d: DAY, w: 7 * DAY, m: 30 * DAY, y: 365 * DAY };
const LAST_OPENPGP_SECOND = 0xffff_ffff;
const ISO_TIME =
  /^(\d{4})-?(\d\d)-?(\d\d)(?:[T ](\d\d):?(\d\d)(?::?(\d\d)(?:\.\d+)?)?)? ?(Z|[+-]\d\d:?\d\d)?$/i;

/** All times in the core are whole seconds since 1970, as in OpenPGP. */
export function systemTime(): number {
  return Math.floor(Date.now() / 1000);
}

export function toIsoTime(seconds: number): string {
  return `${new Date(seconds * 1000).toISOString().slice(0, 19)}Z`;
}

export function toIsoDate(seconds: number): string {
  return toIsoTime(seconds).slice(0, 10);
}

export function toIsoTimeOrNull(seconds: number | null | undefined): string | null {
  return typeof seconds === 'number' ? toIsoTime(seconds) : null;
}

function readIsoTime(text: string): number | null {
  const match = ISO_TIME.exec(text.trim());
  if (!match) return null;
  const [, year, month, day, hour = '00', minute = '00', second = '00', zone = 'Z'] = match;
  const local = `${year}-${month}-${day}T${hour}:${minute}:${second}`;
  const asUtc = Date.parse(`${local}Z`);
  // Date.parse would turn 30 February into a day in March.
  if (Number.isNaN(asUtc) || toIsoTime(asUtc / 1000) !== `${local}Z`) return null;
  const milliseconds = Date.parse(local + zone.toUpperCase());
  return Number.isNaN(milliseconds) ? null : milliseconds / 1000;
}

/** An ISO date or time, in UTC unless it names a zone. */
export function parseTime(text: string): number {
  const time = readIsoTime(text);
  if (time !== null) return time;
  throw new KeygroveError(
    'invalid-argument',
    `"${text}" is not a date.`,
    'Write 2030-01-31 or 2030-01-31T12:00:00Z.',
  );
}

/** gpg's forms: "2y", "6m", "3w", "10d", "seconds=N", a date, or "never" (null). */
export function parseExpiry(text: string, now: number): number | null {
  const word = text.trim().toLowerCase();
  if (/^(never|none|0[dwmy]?)$/.test(word)) return null;
  const span = /^(\d{1,7})\s*([dwmy]?)$/.exec(word);
  const seconds = /^seconds=(\d+)$/.exec(word);
  let expires = readIsoTime(text);
  if (span) expires = now + Number(span[1]) * (UNIT_SECONDS[span[2] ?? ''] ?? DAY);
  if (seconds) expires = now + Number(seconds[1]);
  if (expires === null) {
    throw new KeygroveError(
      'invalid-argument',
      `"${text}" is not an expiry.`,
      'Write 2y, 6m, 30d, 2030-01-31 or never.',
    );
  }
  if (expires <= now) throw new KeygroveError('invalid-argument', `The expiry ${text} is not in the future.`);
  if (expires > LAST_OPENPGP_SECOND) {
    throw new KeygroveError(
      'invalid-argument',
      'OpenPGP cannot store a date after February 2106.',
      'Use "never".',
    );
  }
  return expires;
}

/** How far ahead of ours a signer's clock may be. */
export const CLOCK_SKEW = 15 * 60;

/** A point in time that remembers when an answer it gave will next change. */
export class Moment {
  nextChange = Infinity;

  /** `present` is the real time, which `at` may lie before. */
  constructor(
    readonly at: number,
    private readonly present = Math.max(at, systemTime()),
  ) {}

  hasReached(time: number | null | undefined): boolean {
    if (time === null || time === undefined) return false;
    if (time > this.at) this.nextChange = Math.min(this.nextChange, time);
    return time <= this.at;
  }

  /** Whether something dated `created` exists yet. */
  knows(created: number): boolean {
    return this.hasReached(created - CLOCK_SKEW);
  }

  /** Whether the date is still to come even in real time, so that nothing can truly bear it. */
  isImpossible(created: number): boolean {
    return !this.knows(created) && created - CLOCK_SKEW > this.present;
  }
}

/** The date for a new key or signature: `--at` may put it in the past, never in the future. */
export function creationTime(clock: { now(): number }): number {
  return Math.min(clock.now(), systemTime());
}

/** Blocks this thread, for a retry inside synchronous work. */
export function sleepSync(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}
