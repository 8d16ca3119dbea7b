import type { Undoable } from '../../../shared/activity';
import { KeygroveError } from '../../../shared/errors';
import { groupFingerprint } from '../../../shared/text';
import { creationTime, parseExpiry, toIsoDate } from '../base/time';
import { type CertificateState, nameOf, newest, type UserState } from '../certificates/evaluate';
import type { CertificationFacts } from '../certificates/facts';
import { requireWorkingKey } from '../keyring/survey';
import { signSubject } from '../pgp/sign';
import { isCertification, SignatureType } from '../pgp/signature';
import { octetSubpacket, secondsSubpacket, Sub, type Subpacket } from '../pgp/subpackets';
import type { Context } from '../secrets/context';
import { scopeForDomain } from '../trust/scope';
import { applyPlan, latestStateOf, openToManage, type Step } from './edit';
import { parseNotation } from './notations';
import { liveUserOf, locate, userOf, userPart } from './parts';
import { reasonSubpacket } from './revoke';

/** RFC 9580, 5.2.3.21. */
export interface TrustSignature {
  /** 1 makes the key an introducer; 2 lets it appoint introducers, and so on. */
  depth: number;
  amount: 'marginal' | 'full';
  /** Limits it to the addresses of a domain and its subdomains. */
  domain?: string;
}

export interface CertifyRequest {
  fingerprint: string;
  /** Every live user ID unless given. */
  userIds?: string[];
  local: boolean;
  /** The working key unless given. */
  issuer?: string;
  /** 0 (no claim) to 3 (checked carefully), as gpg's --default-cert-level. */
  level?: number;
  /** "2y", a date, or "never". */
  expire?: string;
  trust?: TrustSignature;
  irrevocable?: boolean;
  /** Each "name@example.org=value". */
  notations?: string[];
}

const LOCAL: Subpacket = { ...octetSubpacket(Sub.exportable, 0), critical: true };

function requireLive(state: CertificateState, role: string): void {
  const { revocation, expired, expires } = state;
  if (!revocation && !expired) return;
  const fate = revocation
    ? `was revoked on ${toIsoDate(revocation.created)}`
    : `expired on ${toIsoDate(expires ?? 0)}`;
  throw new KeygroveError('unusable-key', `${role} ${nameOf(state)} ${fate}.`);
}

function requireRange(value: number, what: string, least: number, most: number): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new KeygroveError('invalid-argument', `The ${what} must be a number from ${least} to ${most}.`);
}

function trustSubpackets({ depth, amount, domain }: TrustSignature): Subpacket[] {
  const trust = octetSubpacket(
    Sub.trust,
    requireRange(depth, 'trust depth', 1, 255),
    amount === 'full' ? 120 : 60,
  );
  if (!domain) return [trust];
  // Critical, so that a reader who does not know scopes cannot take the trust as unlimited.
  const body = Buffer.from(`${scopeForDomain(domain)}\0`);
  return [trust, { type: Sub.regularExpression, body, critical: true }];
}

function madeBy(issuer: string, user: UserState): CertificationFacts[] {
  return user.facts.certifications.filter((certification) => certification.issuer === issuer);
}

/** Of one issuer's signatures the newest decides, so this one is dated after all the others. */
function signUser(user: UserState, type: number, subpacketsAt: (created: number) => Subpacket[]): Step {
  return async ({ master, certificate, now }) => {
    const located = locate(certificate, userPart(user));
    const earlier = newest(madeBy(master.key.fingerprint, user))?.created ?? 0;
    const created = Math.max(now, master.key.created, located.subject.primary.created, earlier + 1);
    return located.with(
      await signSubject(master, located.subject, { type, created, subpackets: subpacketsAt(created) }),
    );
  };
}

/** Returns the user IDs that it certified. */
export async function certifyKey(context: Context, request: CertifyRequest): Promise<string[]> {
  return (await certifyUndoably(context, request)).userIds;
}

export async function certifyUndoably(
  context: Context,
  request: CertifyRequest,
): Promise<Undoable & { userIds: string[] }> {
  const { fingerprint, local, level = 0, trust } = request;
  const issuer = request.issuer ?? requireWorkingKey(context);
  if (issuer === fingerprint)
    throw new KeygroveError(
      'invalid-argument',
      `${request.issuer ? 'A' : 'The working'} key cannot certify itself.`,
    );
  const [signer, target] = [latestStateOf(context, issuer), latestStateOf(context, fingerprint)];
  requireLive(signer, request.issuer ? 'The key of' : 'The working key');
  requireLive(target, 'The key of');
  const userIds = [
    ...new Set(request.userIds ?? target.userIds.filter(({ live }) => live).map(({ facts }) => facts.text)),
  ];
  if (userIds.length === 0) throw new KeygroveError('not-found', 'The key has no live user ID.');

  const type = SignatureType.generic + requireRange(level, 'level', 0, 3);
  const expires = parseExpiry(request.expire ?? 'never', creationTime(context));
  const terms = [
    ...(local ? [LOCAL] : []),
    ...(request.irrevocable ? [octetSubpacket(Sub.revocable, 0)] : []),
    ...(trust ? trustSubpackets(trust) : []),
    ...(request.notations ?? []).map(parseNotation),
  ];
  const subpacketsAt = (created: number): Subpacket[] =>
    expires === null
      ? terms
      : [
          ...terms,
          { ...secondsSubpacket(Sub.signatureLifetime, Math.max(1, expires - created)), critical: true },
        ];
  const plan = (state: CertificateState): Step[] =>
    userIds.map((text) => signUser(liveUserOf(state, text), type, subpacketsAt));
  plan(target);

  const purpose = `certify ${nameOf(target)}, whose fingerprint is ${groupFingerprint(fingerprint)}`;
  const { undoToken } = await applyPlan(
    context,
    await openToManage(context, issuer, purpose),
    plan,
    fingerprint,
  );
  if (!local && signer.facts.version > target.facts.version && target.facts.version === 4) {
    const message = `This certification stays out of exports: gpg cannot read a version 4 key with a version ${signer.facts.version} signature.`;
    context.notify({ level: 'warning', message });
  }
  return { undoToken, userIds };
}

/** Whether the issuer's last word on the user ID is a certification. */
export function isCertifiedBy(issuer: string, user: UserState): boolean {
  return isCertification(newest(madeBy(issuer, user))?.type ?? 0);
}

export interface CertificationRevocation extends Pick<CertifyRequest, 'fingerprint' | 'issuer'> {
  /** All that the issuer has certified unless given. */
  userIds?: string[];
  text?: string;
}

/** The revocation of a certification that was only ever local stays local too. */
export async function revokeCertification(
  context: Context,
  { fingerprint, text, ...request }: CertificationRevocation,
): Promise<Undoable & { userIds: string[] }> {
  const issuer = request.issuer ?? requireWorkingKey(context);
  const [signer, target] = [nameOf(latestStateOf(context, issuer)), latestStateOf(context, fingerprint)];
  const named = request.userIds?.map((userId) => userOf(target, userId)) ?? target.userIds;
  const userIds = named.filter((user) => isCertifiedBy(issuer, user)).map(({ facts }) => facts.text);
  if (userIds.length === 0) {
    const what = request.userIds?.join(', ') ?? nameOf(target);
    if (named.some((user) => madeBy(issuer, user).length > 0))
      throw new KeygroveError('exists', `The certification of ${what} is revoked already.`);
    throw new KeygroveError('not-found', `${signer} has no certification of ${what} to revoke.`);
  }
  const plan = (state: CertificateState): Step[] =>
    userIds.map((userId) => {
      const user = userOf(state, userId);
      const made = madeBy(issuer, user);
      if (made.some(({ irrevocable, expires = Infinity }) => irrevocable && expires > context.now()))
        throw new KeygroveError('unusable-key', `The certification of ${userId} was made irrevocable.`);
      const subpackets = [reasonSubpacket(0, text), ...(made.every(({ local }) => local) ? [LOCAL] : [])];
      return signUser(user, SignatureType.certificationRevocation, () => subpackets);
    });
  plan(target);
  const key = await openToManage(context, issuer, `revoke your certification of ${nameOf(target)}`);
  return { userIds, ...(await applyPlan(context, key, plan, fingerprint)) };
}
