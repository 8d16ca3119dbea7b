import { toFailure } from '../../../../shared/errors';
import { PromptTimeout } from '../../secrets/passphrases';
import { NoPinentry } from '../../secrets/pinentry';

/** libgpg-error's numbers. Clients print their own text for them. */
export const ErrorNumber = {
  general: 1,
  digestAlgorithm: 5,
  badPassphrase: 11,
  noSecretKey: 17,
  notFound: 27,
  invalidValue: 55,
  noData: 58,
  notSupported: 60,
  timeout: 62,
  notImplemented: 69,
  invalidData: 79,
  unsupportedAlgorithm: 84,
  noPinentry: 85,
  cancelled: 99,
  notConfirmed: 114,
  noSmartcardDaemon: 119,
  wrongKeyUsage: 125,
  invalidLength: 139,
  unknownOption: 174,
  forbidden: 251,
  false: 256,
  lineTooLong: 263,
  tooMuchData: 273,
  unexpectedCommand: 274,
  unknownCommand: 275,
  syntax: 276,
  inquiryCancelled: 277,
  parameter: 280,
} as const;

export type ErrorName = keyof typeof ErrorNumber;

export const ErrorSource = { agent: 4, pinentry: 5 } as const;

export class AssuanError extends Error {
  constructor(
    readonly reason: ErrorName,
    message: string,
  ) {
    super(message);
  }

  /** After these the two sides no longer agree where a request starts, so the connection closes. */
  get isFatal(): boolean {
    return ['lineTooLong', 'tooMuchData', 'unexpectedCommand', 'syntax'].includes(this.reason);
  }
}

const REASONS: Partial<Record<string, ErrorName>> = {
  'bad-passphrase': 'badPassphrase',
  cancelled: 'cancelled',
  'invalid-argument': 'invalidValue',
  malformed: 'invalidData',
  'no-secret': 'noSecretKey',
  unsupported: 'unsupportedAlgorithm',
};

export function toAssuanError(error: unknown): AssuanError {
  if (error instanceof AssuanError) return error;
  const { code, message } = toFailure(error);
  if (error instanceof PromptTimeout) return new AssuanError('timeout', message);
  if (error instanceof NoPinentry) return new AssuanError('noPinentry', message);
  return new AssuanError(REASONS[code] ?? 'general', message);
}
