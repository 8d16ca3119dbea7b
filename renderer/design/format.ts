import type { Progress } from '../../shared/activity';
import { visible } from '../../shared/text';

const DAY = 86_400_000;
const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

/** "24 Dec 2022", in local time. */
export function formatDate(time: string | number): string {
  const date = new Date(time);
  return `${date.getDate()} ${MONTHS[date.getMonth()]} ${date.getFullYear()}`;
}

/** "24 Dec 2022, 14:05", in local time. */
export function formatDateTime(time: string | number): string {
  return `${formatDate(time)}, ${new Date(time).toTimeString().slice(0, 5)}`;
}

/** Whole days from now, rounded up; negative in the past. */
export function daysUntil(time: string): number {
  return Math.ceil((Date.parse(time) - Date.now()) / DAY);
}

/** "10,000". */
export function formatCount(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

export function formatBytes(bytes: number): string {
  if (bytes < 1000) return bytes === 1 ? '1 byte' : `${Math.round(bytes)} bytes`;
  const units = ['kB', 'MB', 'GB', 'TB'];
  let value = bytes / 1000;
  let unit = 0;
  for (; value >= 999.5 && unit < units.length - 1; unit++) value /= 1000;
  return `${value.toFixed(value < 99.95 ? 1 : 0)} ${units[unit]}`;
}

export function formatAmount({ done, total, unit }: Progress): string {
  const format = unit === 'bytes' ? formatBytes : formatCount;
  if (total) return `${format(done)} of ${format(total)}`;
  return done ? format(done) : '';
}

/** "3F2A…9C11". */
export function shortFingerprint(fingerprint: string): string {
  return `${fingerprint.slice(0, 4)}…${fingerprint.slice(-4)}`;
}

/** Like `visible`, for text whose line breaks are meant. */
export function visibleLines(text: string): string {
  return text.split(/\r?\n/).map(visible).join('\n');
}
