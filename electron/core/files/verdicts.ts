import { isValid, type SignatureStatus, type SignatureVerdict } from '../../../shared/messages';
import type { Context } from '../context';
import { weaknessOf } from '../keyring/evaluate';
import { Algorithm, Hash, HASHES } from '../pgp/algorithms';
import type { HashedSignature } from '../pgp/message/data-signatures';
import type { PublicKey } from '../pgp/public-key';
import { type Signature, signatureExpiry, SignatureType } from '../pgp/signature';
import { hasUnknownCritical } from '../pgp/subpackets';
import { verifyDigest } from '../pgp/verify';
import { CLOCK_SKEW, toIsoDate, toIsoTime } from '../time';
import { standingOf } from './standing';
import { endOf, keysFor, keysWithId, type MasterKey, publicKeyOf } from './usable-keys';

type Finding = Pick<SignatureVerdict, 'status' | 'holds' | 'remarks'>;

const failed = (status: SignatureStatus, ...remarks: string[]): Finding => ({
  status,
  holds: false,
  remarks,
});

const hashName = ({ hashId }: Signature): string => HASHES[hashId]?.label ?? `hash number ${hashId}`;

const maySign = ({ master, key }: MasterKey): boolean => keysFor(master, 'sign').includes(key);

function whyUnverifiable(signature: Signature, key: PublicKey): string | null {
  if (signature.type !== SignatureType.binary && signature.type !== SignatureType.text)
    return 'It is a signature on a key, not on data.';
  if (signature.hashId === Hash.md5) return 'It uses MD5, which is broken.';
  if (!HASHES[signature.hashId]) return `It uses ${hashName(signature)}, which is not supported.`;
  const isGnupgEd448 = key.algorithmId === Algorithm.eddsaLegacy && key.bits !== 255;
  if (key.bits === 0 || isGnupgEd448)
    return `Its key is of the kind ${key.algorithm}, which is not supported.`;
  if (hasUnknownCritical(signature.hashed)) return 'It has a critical part that is not understood.';
  return signature.created + CLOCK_SKEW < key.created ? 'It is dated before its key was made.' : null;
}

/** For a signature that verifies. */
function judgeDates(signature: Signature, { master, key }: MasterKey, now: number): Finding {
  if (key.revocation) {
    const reason = key.revocation.text ? ` ("${key.revocation.text}")` : '';
    return failed('revoked-key', `The key ${endOf(key)}${reason}. Someone else may have made the signature.`);
  }
  const ends = signatureExpiry(signature);
  if (ends !== null && ends <= now)
    return failed('expired-signature', `The signature expired on ${toIsoDate(ends)}.`);
  if (!key.expired) return { status: 'good', holds: true, remarks: [] };
  const expires = Math.min(master.expires ?? Infinity, key.expires ?? Infinity);
  const holds = signature.created < expires;
  const remark = `The key expired on ${toIsoDate(expires)}, ${holds ? 'after' : 'before'} the date of the signature.`;
  return { status: 'expired-key', holds, remarks: [remark] };
}

async function judgeWith(
  context: Context,
  { signature, digest }: HashedSignature,
  issuer: MasterKey,
): Promise<Finding> {
  const key = publicKeyOf(context, issuer);
  const obstacle = maySign(issuer)
    ? whyUnverifiable(signature, key)
    : 'That key is not certified for signing.';
  if (obstacle || !digest) return failed('unverifiable', obstacle ?? '');
  if (!(await verifyDigest(signature, key, digest)))
    return failed('bad', 'The data was changed after it was signed, or the signature is forged.');
  const finding = judgeDates(signature, issuer, context.now());
  const weakness = weaknessOf(key);
  if (weakness) finding.remarks.push(`The key is weak: ${weakness}.`);
  if (signature.hashId === Hash.sha1 || signature.hashId === Hash.ripemd160)
    finding.remarks.push(`The hash is weak: ${hashName(signature)} can be forged.`);
  if (signature.created > context.now() + CLOCK_SKEW)
    finding.remarks.push('The signature is dated in the future.');
  return finding;
}

export async function judgeSignature(context: Context, hashed: HashedSignature): Promise<SignatureVerdict> {
  const { signature } = hashed;
  const { issuerKeyId, issuerFingerprint } = signature;
  const stated = {
    issuer: issuerFingerprint ?? issuerKeyId,
    created: toIsoTime(signature.created),
    hash: hashName(signature),
  };
  // The issuer is only a hint, so several keys may answer to it.
  const issuers = keysWithId(context, issuerKeyId ?? '').sort(
    (a, b) => Number(maySign(b)) - Number(maySign(a)),
  );
  let verdict: SignatureVerdict | null = null;
  for (const issuer of issuers) {
    const finding = await judgeWith(context, hashed, issuer);
    const signer = standingOf(context, issuer.master);
    if (finding.status === 'good' && !isValid(signer.validity)) {
      const doubt = signer.validity === 'marginal' ? 'is only marginally valid' : 'is not valid';
      finding.remarks.unshift(`The key ${doubt}: it is not certain that it belongs to the person it names.`);
    }
    if (finding.status !== 'bad' && finding.status !== 'unverifiable')
      return { ...stated, ...finding, signer };
    verdict ??= { ...stated, ...finding, signer };
  }
  return (
    verdict ?? {
      ...stated,
      ...failed('unknown-signer', 'Import the key to check the signature.'),
      signer: null,
    }
  );
}
