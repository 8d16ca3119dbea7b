import type { RecipientPacket, SessionKey } from '../message/session-keys';
import type { PublicKey } from '../pgp/public-key';

/**
 * Signs and decrypts for one key, wherever its secret is, and never gives that secret out. Get one from
 * `openKey` or `openStoredKey`, which ask the user where they must.
 */
export interface PrivateKey {
  readonly key: PublicKey;
  /**
   * The value as an OpenPGP signature packet holds it. EdDSA signs `digest` as it is, whatever its length.
   * `message` is what was hashed, where the caller has it whole; that only makes some algorithms faster.
   */
  sign(hashId: number, digest: Buffer, message?: Buffer): Promise<Buffer>;
  /** The bare step: RSA's block with its padding, or the point shared with the sender's. It throws on a misfit. */
  decrypt(ciphertext: Buffer): Promise<Buffer>;
  /** null where the packet is not for this key, or is damaged. */
  openSessionKey(packet: RecipientPacket): Promise<SessionKey | null>;
}
