import type { Undoable } from '../../../shared/activity';
import { KeygroveError } from '../../../shared/errors';
import { cleanComment } from '../key-files/types';
import { changeKeyring } from '../keyring/change';
import { warnOfOlderCopies } from '../keyring/copies/other-copies';
import { editFiling } from '../keyring/loose/document';
import { stagedLooseKey, toLooseKey, writeLooseKey } from '../keyring/loose/store';
import { checkTag } from '../keys/bind-subkey';
import { changedMeanwhile, editKey } from '../keys/edit';
import { unrevokedSubkeyOf } from '../keys/parts';
import { reissue, replacingNotation } from '../keys/reissue';
import { protectSecret } from '../pgp/secret-key';
import { notationSubpacket, USAGE_TAG_NOTATION } from '../pgp/subpackets';
import type { Context } from '../secrets/context';
import { askNewPassphrase } from '../secrets/passphrases';
import { unlockStored } from '../secrets/unlock';
import { editFilings } from './ghosts';
import { type KeyAddress, requireLooseKey, singleKeyAt } from './locate';

/** A loose key's tag is a note in the keyring. A bound subkey's is signed, so that takes the master's secret. */
export async function setTag(
  context: Context,
  { master, fingerprint }: KeyAddress,
  tag: string | null,
): Promise<Undoable> {
  if (tag !== null) checkTag(tag);
  if (master === null) return labelLooseKey(context, fingerprint, { tag });
  const notations = tag === null ? [] : [notationSubpacket(USAGE_TAG_NOTATION, tag)];
  return editKey(context, master, 'change the usage tag of a subkey', (state) =>
    (unrevokedSubkeyOf(state, fingerprint).binding.tag ?? null) === tag
      ? []
      : [reissue({ subkey: fingerprint }, replacingNotation(USAGE_TAG_NOTATION, ...notations))],
  );
}

/** What is left out stays as it is. */
export function labelLooseKey(
  context: Context,
  fingerprint: string,
  { tag, comment }: { tag?: string | null; comment?: string },
): Promise<Undoable> {
  return editFilings(context, (filings) => {
    requireLooseKey(context.keyring, fingerprint);
    const filing = editFiling(filings, fingerprint);
    if (tag !== undefined) filing.tag = tag === null ? null : checkTag(tag);
    if (comment !== undefined) filing.comment = cleanComment(comment);
  });
}

/** Sets or changes a loose secret's passphrase. */
export async function protectLooseKey(context: Context, fingerprint: string): Promise<void> {
  const { key, secret } = singleKeyAt(context, { master: null, fingerprint });
  if (!secret) throw new KeygroveError('no-secret', `The secret of ${key.keyId} is not in this keyring.`);
  const unlocked = await unlockStored(context, secret, { purpose: 'change it', use: 'manage' });
  const passphrase = await askNewPassphrase(context, {
    title: 'Protect a key',
    description: 'Choose the passphrase for this key. Files that it came from stay as they are.',
    key: { fingerprint, algorithm: key.algorithm, label: secret.label },
    allowEmpty: false,
  });
  const packet = await protectSecret(unlocked.key, passphrase);
  await changeKeyring(context, (transaction) => {
    const stored = stagedLooseKey(transaction, fingerprint);
    if (!stored.secret?.body.equals(secret.packet.body)) throw changedMeanwhile(secret.label);
    const forms = stored.forms.map((form) => (form.packet === stored.secret ? { ...form, packet } : form));
    writeLooseKey(transaction, toLooseKey(forms));
  });
  warnOfOlderCopies(context, [key]);
}
