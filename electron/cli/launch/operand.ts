import { fileURLToPath } from 'node:url';

/** Desktops hand over files as URLs. One that names no local file stays as it is, and is then reported as missing. */
export function pathOfOperand(operand: string): string {
  try {
    return operand.startsWith('file://') ? fileURLToPath(operand) : operand;
  } catch {
    return operand;
  }
}
