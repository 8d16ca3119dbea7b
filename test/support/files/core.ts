// Shorthands for the file operations. Nothing here needs vitest, so it also runs on Electron's Node.
import { readFileSync } from 'node:fs';
import { importKeyring } from '../../../electron/core/exchange/import-keys';
import {
  type EncryptRequest,
  planEncryption,
  planSigning,
  type SignRequest,
} from '../../../electron/core/files/plan';
import { readKeyringBytes } from '../../../electron/core/intake/read-keyring';
import type { Context } from '../../../electron/core/secrets/context';
import { chain, collect } from '../../../electron/core/streams/chunks';
import { toFailure } from '../../../shared/errors';

export { decryptBytes } from '../../../electron/core/files/text';

export function importBytes(context: Context, bytes: Uint8Array | string) {
  return importKeyring(context, readKeyringBytes(Buffer.from(bytes)), { secrets: true });
}

export function importFile(context: Context, path: string) {
  return importBytes(context, readFileSync(path));
}

/** To the working key alone unless told otherwise; recipients that are not valid are accepted. */
export function encryption(context: Context, request: Partial<EncryptRequest> = {}) {
  const usual = { recipients: [], hidden: [], passphrase: false, signers: null, armor: false, subject: 'it' };
  const toSelf = !request.recipients && !request.hidden && !request.passphrase;
  return planEncryption(context, { ...usual, toSelf, confirm: async () => {}, ...request });
}

export async function encryptBytes(
  context: Context,
  data: Uint8Array | string,
  request?: Partial<EncryptRequest>,
) {
  return collect((await encryption(context, request)).write(chain(Buffer.from(data)), ''));
}

export async function signBytes(
  context: Context,
  data: Uint8Array | string,
  request: Partial<SignRequest> = {},
) {
  const plan = await planSigning(context, {
    form: 'inline',
    signers: [],
    armor: false,
    subject: 'it',
    ...request,
  });
  return collect(plan.write(chain(Buffer.from(data)), ''));
}

/** The failure of work that must fail. */
export function failureOf(work: Promise<unknown>) {
  return work.then(() => Promise.reject(new Error('It did not fail.')), toFailure);
}
