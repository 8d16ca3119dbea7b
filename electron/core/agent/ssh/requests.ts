/** The OpenSSH agent protocol (draft-ietf-sshm-ssh-agent): from bytes to requests. */
import { KeygroveError } from '../../../../shared/errors';
import { ByteReader } from '../../base/bytes';
import { readSshPrivateKey, readSshString } from '../../key-files/ssh-wire';
import type { UnlockedKey } from '../../pgp/secret-key';

export interface AddRequest {
  type: 'add';
  secret: UnlockedKey;
  comment: string;
  /** In seconds. */
  lifetime: number | null;
  confirm: boolean;
}

export interface SignRequest {
  type: 'sign';
  blob: Buffer;
  data: Buffer;
  flags: number;
}

/** ssh says which server the connection is for, and whether that server gets to use the agent. */
export interface Binding {
  type: 'bind';
  hostKey: Buffer;
  isForwarded: boolean;
}

export type SshRequest =
  | { type: 'list' | 'remove-all' | 'unknown' }
  | { type: 'remove'; blob: Buffer }
  | { type: 'lock' | 'unlock'; password: Buffer }
  | AddRequest
  | SignRequest
  | Binding;

export const Reply = { failure: 5, success: 6, identities: 12, signature: 14 } as const;

const Constraint = { lifetime: 1, confirm: 2 } as const;

function readAdd(reader: ByteReader): AddRequest {
  const secret = readSshPrivateKey(reader);
  const comment = readSshString(reader).toString();
  const request: AddRequest = { type: 'add', secret, comment, lifetime: null, confirm: false };
  while (reader.remaining > 0) {
    const constraint = reader.uint(1);
    if (constraint === Constraint.lifetime) request.lifetime = reader.uint(4);
    else if (constraint === Constraint.confirm) request.confirm = true;
    else
      throw new KeygroveError(
        'unsupported',
        'It has a restriction, such as ssh-add -h, that the agent cannot keep.',
      );
  }
  return request;
}

function readExtension(reader: ByteReader): SshRequest {
  if (readSshString(reader).toString() !== 'session-bind@openssh.com') return { type: 'unknown' };
  const hostKey = readSshString(reader);
  // The session ID and the server's signature on it.
  for (let skipped = 0; skipped < 2; skipped++) readSshString(reader);
  return { type: 'bind', hostKey, isForwarded: reader.uint(1) !== 0 };
}

function readRequest(reader: ByteReader): SshRequest {
  const string = (): Buffer => readSshString(reader);
  switch (reader.uint(1)) {
    case 11:
      return { type: 'list' };
    case 13:
      return { type: 'sign', blob: string(), data: string(), flags: reader.uint(4) };
    case 17:
    case 25:
      return readAdd(reader);
    case 18:
      return { type: 'remove', blob: string() };
    case 19:
      return { type: 'remove-all' };
    case 22:
      return { type: 'lock', password: string() };
    case 23:
      return { type: 'unlock', password: string() };
    case 27:
      return readExtension(reader);
    default:
      return { type: 'unknown' };
  }
}

/** Throws `malformed` for damage, and `unsupported` for a sound key that cannot be added. */
export function parseSshRequest(message: Buffer): SshRequest {
  const reader = new ByteReader(message, 'An SSH agent request');
  const request = readRequest(reader);
  if (request.type === 'unknown' || reader.remaining === 0) return request;
  throw new KeygroveError('malformed', 'Bytes follow an SSH agent request.');
}
