export type ErrorCode =
  | 'ambiguous'
  | 'bad-passphrase'
  | 'bad-signature'
  | 'cancelled'
  | 'conflict'
  | 'damaged'
  | 'exists'
  | 'internal'
  | 'invalid-argument'
  | 'io'
  | 'limit'
  | 'locked'
  | 'malformed'
  | 'needs-confirmation'
  | 'network'
  | 'newer-format'
  | 'no-secret'
  | 'not-found'
  | 'unsupported'
  | 'unusable-key';

/** A failure meant for the user: `message` says what happened, `hint` what to do. */
export class KeygroveError extends Error {
  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly hint?: string,
  ) {
    super(message);
    this.name = 'KeygroveError';
  }
}

export interface Failure {
  code: ErrorCode;
  message: string;
  hint?: string;
}

/** Errors cross thread and process boundaries as values, since a thrown one keeps only its message. */
export type Result<Value> = { ok: true; value: Value } | { ok: false; error: Failure };

const SYSTEM_CAUSES: Record<string, [cause: string, hint?: string]> = {
  ENOENT: ['No such file or folder'],
  ENOSPC: ['The disk is full', 'Free some space and try again.'],
  EDQUOT: ['The disk quota is used up', 'Free some space and try again.'],
  EFBIG: [
    'The disk is full, or the file is too large for this disk',
    'Use another disk, or raise the limit on the size of files.',
  ],
  EPIPE: ['Its reader left before the end'],
  EBADF: ['It is not open for this use'],
  EROFS: ['The disk is read-only'],
  EACCES: ['Permission denied', 'Check who owns it and whether it is read-only.'],
  EPERM: ['Permission denied', 'Check who owns it and whether it is read-only.'],
  EISDIR: ['A folder is where a file was expected'],
  ENOTDIR: ['A file is where a folder was expected'],
  EEXIST: ['It exists already'],
  ELOOP: ['The symbolic links form a loop'],
  ENAMETOOLONG: ['The name is too long'],
  EMFILE: ['Too many files are open'],
  EIO: ['The disk reported a read or write error'],
};

export function systemCode(error: unknown): string | undefined {
  const code = (error as { code?: unknown } | null)?.code;
  return typeof code === 'string' ? code : undefined;
}

export function toFailure(error: unknown): Failure {
  if (error instanceof KeygroveError) return { code: error.code, message: error.message, hint: error.hint };
  if (!(error instanceof Error)) return { code: 'internal', message: String(error) };
  if (error.name === 'AbortError') return { code: 'cancelled', message: 'Cancelled.' };
  const known = SYSTEM_CAUSES[systemCode(error) ?? ''];
  if (!known) return { code: 'internal', message: error.message };
  const { path } = error as { path?: string };
  return { code: 'io', message: path ? `${known[0]}: ${path}` : `${known[0]}.`, hint: known[1] };
}

export function fromFailure({ code, message, hint }: Failure): KeygroveError {
  return new KeygroveError(code, message, hint);
}

export function hasCode(error: unknown, ...codes: ErrorCode[]): boolean {
  return codes.includes(toFailure(error).code);
}

export async function toResult<Value>(work: () => Value | Promise<Value>): Promise<Result<Value>> {
  try {
    return { ok: true, value: await work() };
  } catch (error) {
    return { ok: false, error: toFailure(error) };
  }
}

export function unwrap<Value>(result: Result<Value>): Value {
  if (result.ok) return result.value;
  throw fromFailure(result.error);
}
