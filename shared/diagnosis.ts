import type { Diagnosis } from './api/doctor';

/** The report as the command line prints it and the window copies it. */
export function diagnosisLines({ version, platform, findings }: Diagnosis): string[] {
  return [
    `Keygrove ${version} on ${platform}`,
    ...findings.flatMap(({ status, title, detail, remedy }) => [
      `${(status === 'failed' ? 'FAILED' : status).padEnd(8)} ${title}: ${detail}`,
      ...(remedy ? [`${' '.repeat(8)} ${remedy}`] : []),
    ]),
  ];
}
