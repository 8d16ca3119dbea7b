import { createHash } from 'node:crypto';
import type { PromptKey } from '../../../shared/prompt';
import type { Packet } from '../pgp/packets';
import { parsePublicKey } from '../pgp/public-key';
import type { Unlocked } from './secret-cache';

/** A secret key packet, wherever it is stored. */
export interface StoredSecret {
  packet: Packet;
  /** Its master's fingerprint, or a loose key's own. Keys of one owner try each other's cached passphrases. */
  owner: string;
  /** What the pinentry calls it. */
  label: string;
}

/** `secret` differs from the one asked for where the user changed its passphrase on the way. */
export interface Opened {
  secret: StoredSecret;
  unlocked: Unlocked;
}

const secretIds = new WeakMap<Packet, string>();

/** Names the protected bytes: it changes with the passphrase. */
export function secretIdOf(packet: Packet): string {
  let id = secretIds.get(packet);
  if (!id) secretIds.set(packet, (id = createHash('sha256').update(packet.body).digest('hex')));
  return id;
}

export function shownKeyOf({ packet, label }: StoredSecret): PromptKey {
  const { fingerprint, algorithm } = parsePublicKey(packet);
  return { fingerprint, algorithm, label };
}
