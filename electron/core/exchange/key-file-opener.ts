import type { FileKey } from '../key-files/types';
import { unlockSecret } from '../pgp/secret-key';
import type { Context } from '../secrets/context';
import { askPassphrase } from '../secrets/passphrases';
import type { Unlocked } from '../secrets/secret-cache';

export interface OpenedFileKey extends Unlocked {
  comment: string | null;
}

/** Opens the secrets of key files. Files of one run often share a passphrase, so it tries the earlier ones. */
export class KeyFileOpener {
  private readonly passphrases = new Set<string>();

  constructor(private readonly context: Context) {}

  async open(path: string, secret: NonNullable<FileKey['secret']>): Promise<OpenedFileKey> {
    const attempt = async (passphrase: string): Promise<OpenedFileKey | null> => {
      const opened = await secret.open(passphrase);
      return opened && { ...opened, passphrase };
    };
    let opened: OpenedFileKey | null = null;
    for (const passphrase of secret.isProtected ? this.passphrases : [''])
      opened ??= await attempt(passphrase);
    const question = { title: 'Open a key file', description: `Enter the passphrase of ${path}.` };
    opened ??= await askPassphrase(this.context, question, attempt);
    if (secret.isProtected) this.passphrases.add(opened.passphrase);
    // Proves that the secret belongs to the public half beside it.
    await unlockSecret(opened.key.packet, '');
    return opened;
  }
}
