import { KeygroveError } from '../../../shared/errors';
import { keyIdOf } from '../../../shared/text';
import { nameOf } from '../certificates/evaluate';
import { changeKeyring } from '../keyring/change';
import { pointingAtCopies, warnOfOlderCopies } from '../keyring/copies/other-copies';
import { stateOf } from '../keyring/survey';
import type { Packet } from '../pgp/packets';
import { parsePublicKey } from '../pgp/public-key';
import { holdsSecret, protectionOf, protectSecret, type UnlockedKey, unlockSecret } from '../pgp/secret-key';
import type { Context } from '../secrets/context';
import { askNewPassphrase, askPassphrase, checkGivenPassphrase } from '../secrets/passphrases';
import { changedMeanwhile } from './edit';

export interface PassphraseRequest {
  fingerprint: string;
  /** The master or subkeys to change; all whose secret is here unless given. */
  keys?: string[];
  /** Asked for unless given. An empty one removes the protection. */
  newPassphrase?: string;
}

/** Never from the cache: whoever finds the screen unlocked must not be able to strip a passphrase. */
async function openAll(context: Context, packets: Packet[], label: string): Promise<UnlockedKey[]> {
  const known: string[] = [];
  const opened: UnlockedKey[] = [];
  for (const packet of packets) {
    const { fingerprint, algorithm, keyId } = parsePublicKey(packet);
    let key = protectionOf(packet) === 'none' ? await unlockSecret(packet, '') : null;
    for (const passphrase of known) key ??= await unlockSecret(packet, passphrase);
    const question = {
      title: 'Change a passphrase',
      description:
        known.length > 0
          ? `Subkey ${keyId} has a passphrase of its own. Enter that one.`
          : 'Enter the current passphrase.',
      key: { fingerprint, algorithm, label: known.length > 0 ? `subkey ${keyId} of ${label}` : label },
    };
    key ??= await pointingAtCopies(
      context.keyring,
      packet,
      askPassphrase(context, question, async (passphrase) => {
        const unlocked = await unlockSecret(packet, passphrase);
        if (unlocked) known.push(passphrase);
        return unlocked;
      }),
    );
    opened.push(key);
  }
  return opened;
}

/** Sets, changes or removes a passphrase, for all the chosen keys or none. */
export async function changePassphrase(
  context: Context,
  { fingerprint, keys, newPassphrase }: PassphraseRequest,
): Promise<{ keys: string[]; protected: boolean }> {
  const state = stateOf(context, fingerprint);
  const label = nameOf(state);
  const stored = new Map(
    [...context.keyring.secrets(fingerprint)].filter(([, packet]) => holdsSecret(protectionOf(packet))),
  );
  const chosen = [...stored].filter(([key]) => !keys || keys.includes(key));
  const missing = keys?.find((key) => !stored.has(key));
  if (missing || chosen.length === 0) {
    const which = missing ? `key ${keyIdOf(missing)} of ${label}` : label;
    throw new KeygroveError('no-secret', `The secret of ${which} is not in this keyring.`);
  }
  if (newPassphrase !== undefined) await checkGivenPassphrase(context, newPassphrase);
  const opened = await openAll(
    context,
    chosen.map(([, packet]) => packet),
    label,
  );
  const passphrase =
    newPassphrase ??
    (await askNewPassphrase(context, {
      title: 'Choose a new passphrase',
      description: 'It cannot be recovered if you forget it. Earlier backups keep the old one.',
      key: { fingerprint, algorithm: state.facts.algorithm, label },
      allowEmpty: true,
    }));
  const changed = new Map<string, Packet>();
  for (const secret of opened) changed.set(secret.key.fingerprint, await protectSecret(secret, passphrase));

  await changeKeyring(context, (transaction) => {
    const current = transaction.secrets(fingerprint);
    // A subkey that was added meanwhile would keep the old passphrase.
    const hasGrown =
      !keys && [...current].some(([key, packet]) => holdsSecret(protectionOf(packet)) && !stored.has(key));
    if (hasGrown || !chosen.every(([key, packet]) => current.get(key)?.body.equals(packet.body)))
      throw changedMeanwhile(label);
    transaction.replaceSecrets(fingerprint, new Map([...current, ...changed]));
  });
  if (passphrase !== '')
    warnOfOlderCopies(
      context,
      opened.map(({ key }) => key),
    );
  return { keys: [...changed.keys()], protected: passphrase !== '' };
}
