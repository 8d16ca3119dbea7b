/** The private key of an SSH or PEM file, held against the keyring's copy. */
import type { FileKey } from '../key-files/types';
import type { SingleKey } from '../loose/locate';
import { materialIdOf } from '../pgp/public-key';
import type { Context } from '../secrets/context';
import { unlockStored } from '../secrets/unlock';
import { isClear } from './secret-warnings';

/**
 * Whether the file holds this key's secret as the keyring does: both clear, or under one passphrase.
 * The formats share no bytes to compare, so where both are protected it unlocks the keyring's copy.
 */
export async function isSameCopy(
  context: Context,
  path: string,
  { key, secret }: FileKey,
  single: SingleKey,
): Promise<boolean> {
  if (!secret || !single.secret || (key && materialIdOf(key) !== single.materialId)) return false;
  if (isClear(single.secret.packet) === secret.isProtected) return false;
  if (!secret.isProtected) return true;
  const purpose = `compare this secret key with the one in ${path}`;
  const { passphrase } = await unlockStored(context, single.secret, { purpose, use: 'manage' });
  const opened = await secret.open(passphrase);
  return opened !== null && materialIdOf(opened.key.key) === single.materialId;
}

export function hasLegacyProtection(bytes: Buffer): boolean {
  return /DEK-Info:/i.test(bytes.toString('latin1').replaceAll('\0', ''));
}
