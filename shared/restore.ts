import type { RestoreReport } from './api/backup';
import { plural } from './text';

/** The files that were set aside, but for the secrets that `differing` tells of. */
export function otherFilesSetAside({ differing, setAside }: RestoreReport): string[] {
  return setAside.filter((path) => !differing.some(({ fingerprint }) => path.endsWith(`${fingerprint}.pgp`)));
}

/** What keeps a restore from being whole, in sentences. */
export function restoreWarnings(report: RestoreReport): string[] {
  const warnings: [count: number, noun: string, rest: string][] = [
    [
      report.differing.length,
      'secret key',
      'in the backup differed from what is here. Both copies are kept: choose under Needs attention.',
    ],
    [otherFilesSetAside(report).length, 'file', 'of the backup differed from what is here, which was kept.'],
  ];
  return warnings.flatMap(([count, noun, rest]) => (count > 0 ? `${plural(count, noun)} ${rest}` : []));
}
