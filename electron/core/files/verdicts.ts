import { isValid, type SignatureStatus, type SignatureVerdict } from '../../../shared/messages';
import { plural } from '../../../shared/text';
import { upperHex } from '../base/bytes';
import { CLOCK_SKEW, toIsoDate, toIsoTime } from '../base/time';
import { weaknessOf } from '../certificates/evaluate';
import { Algorithm, Hash, HASHES } from '../crypto/algorithms';
import type { HashedSignature } from '../message/data-signatures';
import { unenforcedCritical } from '../pgp/critical';
import type { PublicKey } from '../pgp/public-key';
import { type Signature, signatureExpiry, SignatureType } from '../pgp/signature';
import { findSubpacket, Sub } from '../pgp/subpackets';
import { verifyDigest } from '../pgp/verify';
import type { Context } from '../secrets/context';
import { standingOf } from './standing';
import { endOf, keysFor, keysWithId, type MasterKey, publicKeyOf } from './usable-keys';

type Finding = Pick<SignatureVerdict, 'status' | 'holds' | 'remarks'>;

/** Why a signature that verifies still does not vouch for the input. */
export interface Caveat {
  status: SignatureStatus;
  remark: string;
}

const failed = (status: SignatureStatus, ...remarks: string[]): Finding => ({
  status,
  holds: false,
  remarks,
});

/** Statuses under which people may take the signer's word for something. */
const VOUCHING: ReadonlySet<SignatureStatus> = new Set([
  'good',
  'repaired',
  'partly-signed',
  'other-recipient',
]);

const hashName = ({ hashId }: Signature): string => HASHES[hashId]?.label ?? `hash number ${hashId}`;

const maySign = ({ master, key }: MasterKey): boolean => keysFor(master, 'sign').includes(key);

/** The key is found by one issuer subpacket, and no other may contradict it. */
function namesOtherIssuer({ issuerFingerprint, hashed }: Signature, key: PublicKey): boolean {
  const keyId = findSubpacket(hashed, Sub.issuerKeyId);
  return (
    (issuerFingerprint ?? key.fingerprint) !== key.fingerprint || (!!keyId && upperHex(keyId) !== key.keyId)
  );
}

function whyUnverifiable(signature: Signature, key: PublicKey): string | null {
  if (signature.type !== SignatureType.binary && signature.type !== SignatureType.text)
    return 'It is a signature on a key, not on data.';
  if (signature.hashId === Hash.md5) return 'It uses MD5, which is broken.';
  if (!HASHES[signature.hashId]) return `It uses ${hashName(signature)}, which is not supported.`;
  const isGnupgEd448 = key.algorithmId === Algorithm.eddsaLegacy && key.bits !== 255;
  if (key.bits === 0 || isGnupgEd448)
    return `Its key is of the kind ${key.algorithm}, which is not supported.`;
  const critical = unenforcedCritical(signature);
  if (critical) return `It has a critical part that is not understood (subpacket ${critical.type}).`;
  if (namesOtherIssuer(signature, key)) return 'It names another key as its issuer.';
  if ((findSubpacket(signature.hashed, Sub.signatureLifetime)?.length ?? 4) !== 4)
    return 'Its end date cannot be read.';
  return signature.created < key.created ? 'It is dated before its key was made.' : null;
}

/** A signature that names its recipients holds only in a message that one of them decrypted (RFC 9580, 5.2.3.36). */
function whyNotForReader({ signature, readers = [] }: HashedSignature): string | null {
  const intended = signature.hashed
    .filter(({ type }) => type === Sub.intendedRecipient)
    .map(({ body }) => upperHex(body.subarray(1)));
  if (intended.length === 0 || readers.flat().some((reader) => intended.includes(reader))) return null;
  const more = intended.length > 1 ? ` and ${plural(intended.length - 1, 'other')}` : '';
  const how =
    readers.length === 0
      ? 'it is not encrypted'
      : `it was opened with ${readers.flat().length > 0 ? 'another key' : 'a passphrase'}`;
  return `The signer encrypted it to key ${intended[0]?.slice(0, 64)}${more}, and here ${how}. It may have been passed on.`;
}

/** For a signature that verifies. */
function judgeDates(signature: Signature, { master, key }: MasterKey, now: number): Finding {
  if (key.revocation) {
    const reason = key.revocation.text ? ` ("${key.revocation.text}")` : '';
    return failed('revoked-key', `The key ${endOf(key)}${reason}. Someone else may have made the signature.`);
  }
  if (signature.created > now + CLOCK_SKEW)
    return failed(
      'unverifiable',
      "It is dated in the future. Check this computer's clock, and the signer's.",
    );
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
  hashed: HashedSignature,
  issuer: MasterKey,
  caveats: readonly Caveat[],
): Promise<Finding> {
  const { signature, digest } = hashed;
  const key = publicKeyOf(context, issuer);
  const obstacle = maySign(issuer)
    ? whyUnverifiable(signature, key)
    : 'That key is not certified for signing.';
  if (obstacle || !digest) return failed('unverifiable', obstacle ?? '');
  if (!(await verifyDigest(signature, key, digest)))
    return failed('bad', 'The data was changed after it was signed, or the signature is forged.');
  const finding = judgeDates(signature, issuer, context.now());
  const misdirection = whyNotForReader(hashed);
  const stray: Caveat[] = misdirection ? [{ status: 'other-recipient', remark: misdirection }] : [];
  for (const { status, remark } of [...stray, ...caveats]) {
    if (finding.holds) Object.assign(finding, { status, holds: false });
    finding.remarks.push(remark);
  }
  for (const { type, critical, body } of signature.hashed)
    if (critical && type === Sub.policyUri)
      finding.remarks.push(
        `Its signer asks you to read it under the policy at ${body.toString('utf8', 0, 200).replace(/\s/g, ' ')}.`,
      );
  const weakness = weaknessOf(key);
  if (weakness) finding.remarks.push(`The key is weak: ${weakness}.`);
  if (signature.hashId === Hash.sha1 || signature.hashId === Hash.ripemd160)
    finding.remarks.push(`The hash is weak: ${hashName(signature)} can be forged.`);
  return finding;
}

/** Of several `caveats` the first gives the status. */
export async function judgeSignature(
  context: Context,
  hashed: HashedSignature,
  caveats: readonly Caveat[] = [],
): Promise<SignatureVerdict> {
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
    const finding = await judgeWith(context, hashed, issuer, caveats);
    const signer = standingOf(context, issuer.master);
    if (VOUCHING.has(finding.status) && !isValid(signer.validity)) {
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
