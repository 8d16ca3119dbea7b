import type { ReactNode } from 'react';
import { plural } from '../../shared/text';
import { Select } from '../design';

const UNITS = [
  ['day', 86_400],
  ['hour', 3_600],
  ['minute', 60],
] as const;

const LIFETIMES = [60, 300, 600, 1_800, 3_600, 7_200, 14_400, 28_800, 86_400];

/** In the largest unit that divides it: "90 minutes". */
export function formatDuration(seconds: number): string {
  const [unit, size] = UNITS.find(([, length]) => seconds % length === 0) ?? ['second', 1];
  return plural(seconds / size, unit);
}

/** "9:05", or "1:59:30". */
export function formatCountdown(until: string, now: number): string {
  const left = Math.max(0, Math.floor((Date.parse(until) - now) / 1000) - 1);
  const two = (count: number): string => String(count).padStart(2, '0');
  const [hours, minutes] = [Math.floor(left / 3600), Math.floor(left / 60) % 60];
  return `${hours > 0 ? `${hours}:${two(minutes)}` : minutes}:${two(left % 60)}`;
}

export interface DurationSelectProps {
  value: number;
  onChange(seconds: number): void;
  /** What 0 means here. */
  zero: string;
  choices?: readonly number[];
  label?: string;
  description?: string;
  'aria-label'?: string;
}

/** A value that was set on the command line joins the choices. */
export function DurationSelect({
  value,
  onChange,
  zero,
  choices = LIFETIMES,
  ...field
}: DurationSelectProps): ReactNode {
  const options = [...new Set([0, ...choices, value])]
    .sort((first, second) => first - second)
    .map((seconds) => ({ value: String(seconds), label: seconds === 0 ? zero : formatDuration(seconds) }));
  return (
    <Select
      {...field}
      className={field.label ? undefined : 'duration-select'}
      options={options}
      value={String(value)}
      onChange={(chosen) => onChange(Number(chosen))}
    />
  );
}
