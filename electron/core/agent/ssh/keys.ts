import type { SshKeyOptions } from '../../../../shared/agent-settings';
import type { SshKeyView } from '../../../../shared/api/agent';
import { KeygroveError } from '../../../../shared/errors';
import { visible } from '../../../../shared/text';
import { KeyFlag, possibleFlags } from '../../crypto/algorithms';
import { UNDATED } from '../../key-files/material';
import type { Observer } from '../../keyring/survey';
import { materialIdOf } from '../../pgp/public-key';
import { sshFingerprintOf, sshPublicBlob } from '../../pgp/ssh-public-key';
import type { Context } from '../../secrets/context';
import { sshKeysDocument } from '../../secrets/documents';
import { derivedFromHeldKeys, type HeldKey } from '../../secrets/held-keys';

/** A stored secret that SSH can use, with its options. */
export interface SshKey extends Required<SshKeyOptions> {
  id: string;
  blob: Buffer;
  held: HeldKey;
  meantForSsh: boolean;
}

/** These keys stand for a service, not for the user. */
const SERVICE_TAGS: readonly (string | null)[] = ['ssh-server', 'tor', 'ipsec'];

function isOfferedByDefault({ role, usage, tag, key }: HeldKey): boolean {
  if (role === 'master' || SERVICE_TAGS.includes(tag)) return false;
  return role === 'subkey' ? usage.includes('auth') : key.created === UNDATED || tag === 'ssh-client';
}

function canAuthenticate({ key, usage }: HeldKey): boolean {
  return (possibleFlags(key.algorithmId) & KeyFlag.auth) !== 0 && usage.join() !== 'encrypt';
}

/** One for each key material, in the tree's order. */
export const sshKeys = derivedFromHeldKeys((all, keyring): readonly SshKey[] => {
  const options = keyring.read(sshKeysDocument).keys;
  const byId = new Map<string, SshKey>();
  for (const held of all) {
    const blob = canAuthenticate(held) && sshPublicBlob(held.key);
    if (!blob) continue;
    const id = materialIdOf(held.key);
    const earlier = byId.get(id)?.held;
    // A key that lives on under a new master is live; a loose copy does not revive an ended one.
    if (earlier && (!earlier.ended || held.role === 'loose')) continue;
    const { offered = isOfferedByDefault(held), confirm = false, lifetime = 0 } = options[id] ?? {};
    const meantForSsh =
      id in options || isOfferedByDefault(held) || (held.role === 'master' && held.usage.includes('auth'));
    byId.set(id, { id, blob, held, meantForSsh, offered: offered && !held.ended, confirm, lifetime });
  }
  return [...byId.values()];
});

export function listSshKeys(observer: Observer): SshKeyView[] {
  return sshKeys(observer).map(({ blob, held: { key, label, tag, ended, role }, ...options }) => ({
    ...options,
    fingerprint: key.fingerprint,
    sshFingerprint: sshFingerprintOf(key) ?? '',
    label,
    algorithm: key.algorithm,
    tag,
    isMaster: role === 'master',
    ended,
    publicKey: `${blob.toString('latin1', 4, 4 + blob.readUInt32BE(0))} ${blob.toString('base64')} ${visible(label)}`,
  }));
}

/** Changes the options that are given, for keys named by material ID. */
export async function setSshKeyOptions(
  context: Context,
  ids: readonly string[],
  options: SshKeyOptions,
): Promise<void> {
  const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  await context.keyring.update((transaction) => {
    for (const id of ids) {
      const held = sshKeys(context).find((key) => key.id === id)?.held;
      if (!held) throw new KeygroveError('not-found', 'The keyring has no such secret key that SSH can use.');
      if (held.ended && options.offered)
        throw new KeygroveError(
          'unusable-key',
          `Key ${held.key.keyId} of ${held.label} is ${held.ended}, so it is never offered.`,
        );
    }
    transaction.edit(sshKeysDocument, ({ keys }) => {
      for (const id of ids) keys[id] = { ...keys[id], ...given };
    });
  });
}
