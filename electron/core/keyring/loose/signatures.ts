/** What the signatures that came with a loose OpenPGP subkey prove, once their master is here. */
import { backSignaturesIn, verifiedSelfSignatures } from '../../certificates/self-facts';
import { Hash } from '../../crypto/algorithms';
import { type Certificate, type Component, primaryKeyOf } from '../../pgp/certificate';
import { parsePublicKey } from '../../pgp/public-key';
import { readSignature, SignatureType } from '../../pgp/signature';
import { verifyKeySignature } from '../../pgp/verify';
import { publicSubkeyPacket } from './store';

/** A back signature may stand alone, or lie inside a binding that does not verify. */
export async function signsBack({ packet, signatures }: Component, master: Certificate): Promise<boolean> {
  const subject = { primary: primaryKeyOf(master), subkey: parsePublicKey(packet) };
  const checks = signatures
    .flatMap((signature) => readSignature(signature) ?? [])
    .flatMap((signature) => [signature, ...backSignaturesIn(signature)])
    .filter(({ type, hashId }) => type === SignatureType.backSignature && hashId !== Hash.md5)
    .map((back) => verifyKeySignature(back, subject.subkey, subject));
  return (await Promise.all(checks)).includes(true);
}

/** The public part of the form with the master's own signatures, where one of them binds it. */
export async function boundPart(form: Component, master: Certificate): Promise<Component | null> {
  const subject = { primary: primaryKeyOf(master), subkey: parsePublicKey(form.packet) };
  const verdicts = await Promise.all(
    form.signatures.map((signature) => verifiedSelfSignatures({ ...form, signatures: [signature] }, subject)),
  );
  if (!verdicts.flat().some(({ type }) => type === SignatureType.subkeyBinding)) return null;
  const signatures = form.signatures.filter((_, index) => verdicts[index]?.length);
  return { packet: publicSubkeyPacket(subject.subkey), signatures };
}

export function issuersOf({ signatures }: Component): string[] {
  return signatures.flatMap((signature) => readSignature(signature)?.issuerKeyId ?? []);
}
