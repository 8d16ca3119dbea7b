import {
  describeAddressee,
  describeCoverage,
  describeSignature,
  type MessageReport,
  outcomeOf,
} from '../../../shared/messages';
import { visible } from '../../../shared/text';
import { EXIT_BAD_SIGNATURE, EXIT_FAILURE, tell } from '../terminal/output';

/** A bad signature outranks any other failure of the same run, as the graver news. */
export function raiseExitCode(code: number): void {
  if (process.exitCode !== EXIT_BAD_SIGNATURE) process.exitCode = code;
}

/** Tells what was found, and sets the exit code by the outcome. */
export function printReport(name: string, report: MessageReport, purpose: 'decrypt' | 'verify'): void {
  const { encryption, signatures, warnings } = report;
  if (encryption) {
    const readers = [
      ...encryption.recipients.map(describeAddressee).map(visible),
      ...(encryption.passphrase ? ['a passphrase'] : []),
    ];
    tell(`${name}: encrypted with ${encryption.cipher} (${encryption.mode}) to\n${readers.join('\n')}`);
  }
  const lack = report.skippedSignatures > 0 ? 'no signature that can be checked' : 'unsigned';
  if (signatures.length === 0) tell(`${name}: ${lack}, so nothing shows who made it.`);
  for (const signature of signatures) {
    const key = signature.signer ? ` by key ${signature.signer.fingerprint}` : '';
    const lines = [
      describeSignature(signature),
      `Made ${signature.created}${key}, with ${signature.hash}.`,
      ...signature.remarks,
    ];
    tell(`${name}: ${lines.map(visible).join('\n')}`);
  }
  for (const warning of [...describeCoverage(report), ...warnings])
    tell(`warning: ${name}: ${visible(warning)}`);
  // Unprotected data gets this far only under --ignore-mdc-error, which waives that one doubt, as in gpg.
  const waived = { ...report, encryption: encryption && { ...encryption, integrityProtected: true } };
  const outcome = outcomeOf(waived, purpose);
  if (outcome !== 'good') raiseExitCode(outcome === 'bad' ? EXIT_BAD_SIGNATURE : EXIT_FAILURE);
}
