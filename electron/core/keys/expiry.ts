import type { ExpiryResult } from '../../../shared/api/keys';
import { parseExpiry, toIsoTimeOrNull } from '../base/time';
import { type CertificateState, newest, type SubkeyState } from '../certificates/evaluate';
import type { KeyFacts } from '../certificates/facts';
import type { Observer } from '../keyring/survey';
import { Sub } from '../pgp/subpackets';
import type { Context } from '../secrets/context';
import { keyLifetime } from './bind-subkey';
import { editKey, latestStateOf, type Step } from './edit';
import { unrevokedSubkeyOf } from './parts';
import { type Change, inTurn, liveUsers, reissue, reissueKeyProperty, replacing } from './reissue';

export interface ExpiryRequest {
  fingerprint: string;
  /** "2y", a date, or "never". */
  expire: string;
  /** Whether the master's own expiry changes. It does unless this is false. */
  master?: boolean;
  /** `subkeysToExtend` unless given. */
  subkeys?: string[];
}

/** Expiry dates that were set together can still differ by the time it took to type them. */
const SAME_OCCASION = 86_400;

/**
 * The subkeys that an extension takes along: the live ones, those that ended with the master, and the
 * latest encryption subkey where none would be left to receive mail. One that was retired earlier stays so.
 */
export function subkeysToExtend(observer: Observer, fingerprint: string): string[] {
  const state = latestStateOf(observer, fingerprint);
  const cutOff = state.expired ? (state.expires ?? 0) - SAME_OCCASION : observer.now();
  const unrevoked = state.subkeys.filter(({ revocation }) => !revocation);
  const chosen = unrevoked.filter(({ expires }) => expires === null || expires > cutOff);
  const encrypts = ({ usage }: SubkeyState): boolean => usage.includes('encrypt');
  const rescued = chosen.some(encrypts) ? null : newest(unrevoked.filter(encrypts).map(({ facts }) => facts));
  return unrevoked
    .filter((subkey) => chosen.includes(subkey) || subkey.facts === rescued)
    .map(({ facts }) => facts.fingerprint);
}

function endingAt(key: KeyFacts, expires: number | null): Change {
  return replacing(Sub.keyLifetime, ...keyLifetime(key, expires));
}

const withoutSignatureLifetime = replacing(Sub.signatureLifetime);

function masterSteps(state: CertificateState, expires: number | null): Step[] {
  const change = endingAt(state.facts, expires);
  const unrevoked = state.userIds.filter(({ revoked }) => !revoked);
  // Where every self-signature has an end of its own, those ends are the key's expiry.
  if (!unrevoked.every(({ binding }) => binding?.expires)) return reissueKeyProperty(state, change);
  const users = liveUsers(state);
  const renewed = users.some(({ facts }) => !facts.isPhoto) ? users : [...unrevoked, ...users];
  return reissueKeyProperty(state, inTurn(change, withoutSignatureLifetime), renewed);
}

/** Works on an expired key too, and needs only the master's secret. */
export async function setExpiry(context: Context, request: ExpiryRequest): Promise<ExpiryResult> {
  const { fingerprint, master = true } = request;
  const expires = parseExpiry(request.expire, context.now());
  const subkeys = [...new Set(request.subkeys ?? subkeysToExtend(context, fingerprint))];
  const { undoToken } = await editKey(context, fingerprint, 'change when this key expires', (state) => [
    ...(master ? masterSteps(state, expires) : []),
    ...subkeys.map((subkey) =>
      reissue(
        { subkey },
        inTurn(endingAt(unrevokedSubkeyOf(state, subkey).facts, expires), withoutSignatureLifetime),
      ),
    ),
  ]);
  return { undoToken, expires: toIsoTimeOrNull(expires), subkeys };
}
