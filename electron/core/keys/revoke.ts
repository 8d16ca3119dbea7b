import type { Undoable } from '../../../shared/activity';
import type { RevocationReason } from '../../../shared/api/keys';
import { KeygroveError } from '../../../shared/errors';
import { keyIdOf } from '../../../shared/text';
import { creationTime } from '../base/time';
import { type CertificateState, nameOf } from '../certificates/evaluate';
import { verifiedSelfSignatures } from '../certificates/self-facts';
import { findArmorBlocks } from '../intake/armor/blocks';
import { changeKeyring } from '../keyring/change';
import type { Observer } from '../keyring/survey';
import { armor } from '../pgp/armor';
import { extendCertificate, primaryKeyOf, serializeCertificate } from '../pgp/certificate';
import { type Packet, splitPackets } from '../pgp/packets';
import { holdsSecret } from '../pgp/secret-key';
import { signSubject } from '../pgp/sign';
import { SignatureType, type Subject } from '../pgp/signature';
import { octetSubpacket, Sub, type Subpacket } from '../pgp/subpackets';
import type { Context } from '../secrets/context';
import type { PrivateKey } from '../secrets/private-key';
import { revocationCertificatePath } from '../storage/layout';
import { compact } from './compact';
import {
  applyPlan,
  editKey,
  latestStateOf,
  type ManagingKey,
  openToManage,
  requireUnrevoked,
  type Step,
} from './edit';
import { describeUser, locate, type Part, unrevokedSubkeyOf, type UserName, userOf, userPart } from './parts';
import { standingOf } from './reissue';

/** RFC 9580, 5.2.3.31. */
const REASON_CODES: Record<RevocationReason, number> = { none: 0, superseded: 1, compromised: 2, retired: 3 };
const USER_ID_INVALID = 32;

export interface Grounds {
  reason?: RevocationReason;
  /** Free text for whoever reads the revocation. */
  text?: string;
}

export function reasonSubpacket(code: number, text = ''): Subpacket {
  return octetSubpacket(Sub.revocationReason, code, ...Buffer.from(text.trim()));
}

function groundsSubpacket({ reason = 'none', text }: Grounds): Subpacket {
  return reasonSubpacket(REASON_CODES[reason], text);
}

export function signKeyRevocation(
  signer: PrivateKey,
  subject: Subject,
  created: number,
  grounds: Grounds,
): Promise<Packet> {
  return signSubject(signer, subject, {
    type: SignatureType.keyRevocation,
    created: Math.max(created, subject.primary.created),
    subpackets: [groundsSubpacket(grounds)],
  });
}

/** A revocation certificate as a file that explains itself. */
export function revocationFile(fingerprint: string, owner: string, packets: Buffer): Buffer {
  const explanation = [
    'This is a revocation certificate for the OpenPGP key',
    `    ${fingerprint}\n    ${owner.replace(/\s/g, ' ')}`,
    'Importing it revokes that key, and publishing the revoked key cannot be undone.\nKeep a copy apart from the key, for the day the key is lost or stolen.',
  ];
  return Buffer.from([...explanation, armor('PUBLIC KEY BLOCK', packets)].join('\n\n'));
}

/** The key whose secret can revoke this one: the key itself, else a revoker that it appointed. */
export function revokerFor({ keyring }: Observer, { facts }: CertificateState): string | null {
  const isHere = (master: string): boolean => holdsSecret(keyring.snapshot.secrets.get(master)?.get(master));
  return [facts.fingerprint, ...facts.designatedRevokers].find(isHere) ?? null;
}

export interface KeyRevocation extends Grounds {
  fingerprint: string;
  /** A designated revoker to act as; `revokerFor` unless given. */
  revoker?: string;
}

function openRevoker(
  context: Context,
  state: CertificateState,
  revoker: string | undefined,
  verb: string,
): Promise<ManagingKey> {
  const { fingerprint, designatedRevokers } = state.facts;
  const signer = revoker ?? revokerFor(context, state) ?? fingerprint;
  if (signer !== fingerprint && !designatedRevokers.includes(signer)) {
    throw new KeygroveError(
      'unusable-key',
      `${nameOf(state)} has not appointed key ${keyIdOf(signer)} as a revoker.`,
      'If the appointment is a sensitive one, import the copy of the key that its owner gave you.',
    );
  }
  return openToManage(context, signer, `${verb} the key of ${nameOf(state)}`);
}

export async function revokeKey(context: Context, request: KeyRevocation): Promise<Undoable> {
  const { fingerprint, reason = 'none' } = request;
  const state = latestStateOf(context, fingerprint);
  // A key that was retired can still turn out to have been stolen.
  if (reason !== 'compromised' || state.revocation?.reason === REASON_CODES.compromised)
    requireUnrevoked(state);
  const key = await openRevoker(context, state, request.revoker, 'revoke');
  const step: Step = async ({ master, certificate, now }) => ({
    direct: [await signKeyRevocation(master, { primary: primaryKeyOf(certificate) }, now, request)],
  });
  return applyPlan(context, key, () => [step], fingerprint);
}

/** Revokes nothing until it is imported. A designated revoker's comes with the key, which shows the appointment. */
export async function makeRevocationCertificate(context: Context, request: KeyRevocation): Promise<Buffer> {
  const { fingerprint } = request;
  const state = latestStateOf(context, fingerprint);
  const key = await openRevoker(context, state, request.revoker, 'make a revocation certificate for');
  const certificate = context.keyring.certificate(fingerprint);
  const revocation = await signKeyRevocation(
    key,
    { primary: primaryKeyOf(certificate) },
    creationTime(context),
    request,
  );
  if (key.key.fingerprint === fingerprint) return revocationFile(fingerprint, nameOf(state), revocation.raw);
  const minimal = compact(context, certificate, { minimal: true });
  const revoked = serializeCertificate(extendCertificate(minimal, { direct: [revocation] }));
  return revocationFile(fingerprint, nameOf(state), revoked);
}

/** Uses the revocation certificate that was saved with the key, and so needs no passphrase. */
export async function revokeWithSavedCertificate(context: Context, fingerprint: string): Promise<Undoable> {
  const state = requireUnrevoked(latestStateOf(context, fingerprint));
  const path = revocationCertificatePath(fingerprint);
  const saved = context.keyring.readFile(path);
  if (!saved)
    throw new KeygroveError('not-found', `No revocation certificate is saved for ${nameOf(state)}.`);
  // One that came from GnuPG has a colon before its armor, against an import by accident.
  const blocks = findArmorBlocks(Buffer.from(saved.toString().replace(/^:(?=-----)/m, '')));
  const direct = blocks.flatMap(({ data }) => splitPackets(data));
  const certificate = context.keyring.certificate(fingerprint);
  const verified = await verifiedSelfSignatures(
    { ...certificate.primary, signatures: direct },
    { primary: primaryKeyOf(certificate) },
  );
  if (verified.length !== direct.length || verified[0]?.type !== SignatureType.keyRevocation)
    throw new KeygroveError('damaged', `The saved revocation certificate ${path} does not verify.`);
  const { undoToken } = await changeKeyring(context, (transaction) =>
    transaction.mergeCertificate(extendCertificate(certificate, { direct })),
  );
  return { undoToken };
}

function revokePart(part: Part, type: number, reason: Subpacket): Step {
  return async ({ master, certificate, now }) => {
    const located = locate(certificate, part);
    const created = Math.max(now, (await standingOf(located)).nextSecond);
    return located.with(await signSubject(master, located.subject, { type, created, subpackets: [reason] }));
  };
}

export function revokeSubkey(
  context: Context,
  { fingerprint, subkey, ...grounds }: Grounds & { fingerprint: string; subkey: string },
): Promise<Undoable> {
  return editKey(context, fingerprint, `revoke subkey ${keyIdOf(subkey)}`, (state) => {
    unrevokedSubkeyOf(state, subkey);
    return [revokePart({ subkey }, SignatureType.subkeyRevocation, groundsSubpacket(grounds))];
  });
}

/** A version 4 key is of no use without a user ID. */
export function requireAnotherUserId(state: CertificateState, name: UserName): void {
  const user = userOf(state, name);
  const others = state.userIds.filter((other) => other !== user && (other.live || !user.live));
  if (user.facts.isPhoto || state.facts.version === 6 || others.length > 0) return;
  throw new KeygroveError(
    'invalid-argument',
    `"${name}" is the last user ID of this key.`,
    'Add another one first, or revoke the whole key.',
  );
}

export function revokeUser(
  context: Context,
  { fingerprint, user: name, text }: { fingerprint: string; user: UserName; text?: string },
): Promise<Undoable> {
  return editKey(context, fingerprint, `revoke the ${describeUser(name)}`, (state) => {
    const user = userOf(state, name);
    if (user.revoked)
      throw new KeygroveError('unusable-key', `The ${describeUser(name)} is revoked already.`);
    requireAnotherUserId(state, name);
    return [
      revokePart(
        userPart(user),
        SignatureType.certificationRevocation,
        reasonSubpacket(USER_ID_INVALID, text),
      ),
    ];
  });
}
