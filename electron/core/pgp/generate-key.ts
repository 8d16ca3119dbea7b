import { KeygroveError } from '../../../shared/errors';
import { asBuffer } from '../base/bytes';
import { Algorithm } from '../crypto/algorithms';
import { loadLibrary } from './library';
import { makePacket, Tag } from './packets';
import { fromClearPacket, type UnlockedKey } from './secret-key';

export interface KeyRecipe {
  /** As gpg spells it. "ed25519" and "cv25519" name one family; `purpose` picks the member. */
  algorithm: string;
  purpose: 'sign' | 'encrypt';
  role: 'primary' | 'subkey';
  version: number;
  created: number;
}

interface Parameters {
  algorithmId: number;
  bits?: number;
  curve?: string;
}

const WEIERSTRASS_CURVES = [
  'nistP256',
  'nistP384',
  'nistP521',
  'brainpoolP256r1',
  'brainpoolP384r1',
  'brainpoolP512r1',
];

function parametersFor({ algorithm, purpose, version }: Omit<KeyRecipe, 'role' | 'created'>): Parameters {
  const name = algorithm.toLowerCase();
  const signs = purpose === 'sign';
  const rsa = /^rsa(\d*)$/.exec(name);
  const bits = Number(rsa?.[1] || 3072);
  if (rsa && bits >= 2048 && bits <= 4096 && bits % 128 === 0) return { algorithmId: Algorithm.rsa, bits };
  if (/^((ed|cv|x|curve)25519|default|future-default)$/.test(name)) {
    if (version === 6) return { algorithmId: signs ? Algorithm.ed25519 : Algorithm.x25519 };
    return signs
      ? { algorithmId: Algorithm.eddsaLegacy, curve: 'ed25519Legacy' }
      : { algorithmId: Algorithm.ecdh, curve: 'curve25519Legacy' };
  }
  if (/^(ed|cv|x)448$/.test(name)) {
    if (version === 6) return { algorithmId: signs ? Algorithm.ed448 : Algorithm.x448 };
    throw new KeygroveError('invalid-argument', 'Curve448 is offered for version 6 keys only.');
  }
  const curve = WEIERSTRASS_CURVES.find((known) => known.toLowerCase() === name);
  if (curve) return { algorithmId: signs ? Algorithm.ecdsa : Algorithm.ecdh, curve };
  throw new KeygroveError(
    'invalid-argument',
    `Keys of the algorithm "${algorithm}" cannot be made.`,
    'Choose ed25519, rsa2048 to rsa4096, nistp256, nistp384, nistp521, brainpoolP256r1, brainpoolP384r1 or brainpoolP512r1.',
  );
}

/** Throws what `generateSecretKey` would, so that a typo is caught before a passphrase is asked for. */
export function checkAlgorithm(algorithm: string, version: number): void {
  parametersFor({ algorithm, purpose: 'sign', version });
}

export async function generateSecretKey(recipe: KeyRecipe): Promise<UnlockedKey> {
  const { algorithmId, bits, curve } = parametersFor(recipe);
  const { SecretKeyPacket } = await loadLibrary();
  const secret = Object.assign(new SecretKeyPacket(), {
    version: recipe.version,
    created: new Date(recipe.created * 1000),
    algorithm: algorithmId,
  });
  await (secret as unknown as { generate(bits?: number, curve?: string): Promise<void> }).generate(
    bits,
    curve,
  );
  const tag = recipe.role === 'primary' ? Tag.secretKey : Tag.secretSubkey;
  return fromClearPacket(makePacket(tag, asBuffer(secret.write())));
}
