/** One key as the text of an SSH or PEM file. */
import { KeygroveError } from '../../../shared/errors';
import {
  hasOnlyLegacyProtection,
  type KeyFileFormat,
  PRIVATE_FORMATS,
  PUBLIC_FORMATS,
} from '../../../shared/key-formats';
import { isRsa } from '../crypto/algorithms';
import { writePrivateKeyFile, writePublicKeyFile } from '../key-files/write';
import { serializeLooseKey } from '../keyring/loose/store';
import { describeKey, requireLooseKey, type SingleKey } from '../loose/locate';
import { armor } from '../pgp/armor';
import { toPublicPacket } from '../pgp/public-key';
import { sshPublicBlob } from '../pgp/ssh-public-key';
import type { Context } from '../secrets/context';
import { unlockStored } from '../secrets/unlock';
import { isClear, warnLegacyProtection, warnUnprotected } from './secret-warnings';

export interface RenderOptions {
  secret: boolean;
  /** Without it, the file's name and the key's tag decide. `openpgp` is a loose key's own packets. */
  format?: KeyFileFormat | 'openpgp';
  /** Write the secret without its passphrase, as a service that starts unattended needs it. */
  unprotected?: boolean;
  /** The user has been told of weak or missing protection already. */
  isWarned?: boolean;
}

const PEM_TAGS: readonly string[] = ['tor', 'ipsec', 'tls'];

function defaultFormat(
  { key, tag, secret: stored }: SingleKey,
  path: string,
  { secret, unprotected }: RenderOptions,
): NonNullable<RenderOptions['format']> {
  if (!sshPublicBlob(key) || /\.(asc|pgp|gpg)$/i.test(path)) return 'openpgp';
  const isSshName = /(\.pub|authorized_keys2?)$/.test(path);
  if (isSshName || !(/\.pem$/i.test(path) || PEM_TAGS.includes(tag ?? ''))) return 'openssh';
  if (!secret) return 'spki';
  // Tor reads PKCS #1 without a passphrase. With one, that format has only its legacy protection.
  const isBare = unprotected || (stored !== null && isClear(stored.packet));
  return isRsa(key.algorithmId) && tag === 'tor' && isBare ? 'pkcs1' : 'pkcs8';
}

function among<Format extends string>(formats: readonly Format[], format: string, half: string): Format {
  const found = formats.find((known) => known === format);
  if (found) return found;
  throw new KeygroveError(
    'invalid-argument',
    `A ${half} key cannot be written as ${format}.`,
    `Choose ${formats.join(', ')}.`,
  );
}

export function requireSecret({ key, secret }: SingleKey): NonNullable<SingleKey['secret']> {
  if (secret) return secret;
  throw new KeygroveError('no-secret', `The secret of ${describeKey(key)} is not in this keyring.`);
}

function renderPackets(
  context: Context,
  single: SingleKey,
  { secret, unprotected, isWarned }: RenderOptions,
): string {
  if (single.master !== null) {
    const message = `The subkey ${describeKey(single.key)} cannot be written as OpenPGP data without its master.`;
    throw new KeygroveError('unsupported', message, 'Export the whole key, as fp:FINGERPRINT=file.');
  }
  if (unprotected) throw new KeygroveError('invalid-argument', 'OpenPGP packets leave as they are stored.');
  const { forms } = requireLooseKey(context.keyring, single.fingerprint);
  if (secret && !isWarned && isClear(requireSecret(single).packet))
    warnUnprotected(context, describeKey(single.key));
  const written = secret ? forms : forms.map((form) => ({ ...form, packet: toPublicPacket(form.packet) }));
  return armor(secret ? 'PRIVATE KEY BLOCK' : 'PUBLIC KEY BLOCK', serializeLooseKey({ forms: written }));
}

/** A protected secret is written under the same passphrase. Weak protection, or none, is announced. */
export async function renderKey(
  context: Context,
  single: SingleKey,
  path: string,
  options: RenderOptions,
): Promise<string> {
  const { secret, format = defaultFormat(single, path, options) } = options;
  const stored = secret ? requireSecret(single) : null;
  if (format === 'openpgp') return renderPackets(context, single, options);
  if (!stored) return writePublicKeyFile(single.key, among(PUBLIC_FORMATS, format, 'public'), single.comment);
  const chosen = among(PRIVATE_FORMATS, format, 'private');
  const purpose = `write this secret key to ${path === '-' ? 'standard output' : path}`;
  const { key, passphrase } = await unlockStored(context, stored, { purpose, use: 'manage' });
  const protection = options.unprotected ? '' : passphrase;
  const text = await writePrivateKeyFile(key, chosen, { comment: single.comment, passphrase: protection });
  if (options.isWarned) return text;
  if (protection === '') warnUnprotected(context, describeKey(single.key));
  else if (hasOnlyLegacyProtection(chosen)) warnLegacyProtection(context, describeKey(single.key));
  return text;
}
