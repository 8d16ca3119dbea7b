import { createHash } from 'node:crypto';
import { KeygroveError } from '../../../../shared/errors';
import { toSigned } from '../../base/bytes';
import { Hash, HASHES, isRsa } from '../../crypto/algorithms';
import { signatureNumbers } from '../../pgp/sign';
import { sshStrings } from '../../pgp/ssh-public-key';
import type { PrivateKey } from '../../secrets/private-key';

const RSA_SHA2_256 = 2;
const RSA_SHA2_512 = 4;
const ECDSA_HASHES: Record<string, number> = {
  nistp256: Hash.sha256,
  nistp384: Hash.sha384,
  nistp521: Hash.sha512,
};

function rsaScheme(flags: number): [name: string, hashId: number] {
  if (flags & RSA_SHA2_256) return ['rsa-sha2-256', Hash.sha256];
  return flags & RSA_SHA2_512 ? ['rsa-sha2-512', Hash.sha512] : ['ssh-rsa', Hash.sha1];
}

/** A signature in SSH's wire form (RFC 8332, RFC 8709, RFC 5656). */
export async function sshSignature(signer: PrivateKey, data: Buffer, flags: number): Promise<Buffer> {
  const { algorithm, algorithmId } = signer.key;
  const numbers = async (hashId: number): Promise<Buffer[]> => {
    // Ed25519 signs the data itself.
    const digest =
      algorithm === 'ed25519'
        ? data
        : createHash(HASHES[hashId]?.nodeName ?? '')
            .update(data)
            .digest();
    return signatureNumbers(signer.key, await signer.sign(hashId, digest, data)).filter(
      (number) => number !== undefined,
    );
  };
  if (isRsa(algorithmId)) {
    const [name, hashId] = rsaScheme(flags);
    return sshStrings(name, ...(await numbers(hashId)));
  }
  if (algorithm === 'ed25519') return sshStrings('ssh-ed25519', Buffer.concat(await numbers(Hash.sha512)));
  const hashId = ECDSA_HASHES[algorithm];
  if (!hashId) throw new KeygroveError('unsupported', `SSH has no ${algorithm} keys.`);
  return sshStrings(`ecdsa-sha2-${algorithm}`, sshStrings(...(await numbers(hashId)).map(toSigned)));
}
