import type { Undoable } from '../../../shared/activity';
import { KeygroveError } from '../../../shared/errors';
import { creationTime, Moment, toIsoDate } from '../base/time';
import { type CertificateState, evaluateCertificate, nameOf } from '../certificates/evaluate';
import { changeKeyring } from '../keyring/change';
import { type Observer, stateOf } from '../keyring/survey';
import type { Transaction } from '../keyring/transaction';
import { type Certificate, extendCertificate } from '../pgp/certificate';
import type { Packet } from '../pgp/packets';
import type { Context } from '../secrets/context';
import { openKey } from '../secrets/open-key';
import type { PrivateKey } from '../secrets/private-key';
import type { Unlocked } from '../secrets/secret-cache';
import { softwareKey } from '../secrets/software-key';
import { unlockKey } from '../secrets/unlock';

/** What a step works with. `certificate` holds the results of the steps before it. */
export interface Signing {
  master: PrivateKey;
  certificate: Certificate;
  now: number;
  transaction: Transaction;
}

export type Addition = Parameters<typeof extendCertificate>[1];

/** One new signature or component. A step can only add, so an edit cannot lose a packet. */
export type Step = (signing: Signing) => Promise<Addition>;

/** Checks a request against the key and says what to sign. It runs twice, so it must not have effects. */
export type Plan = (state: CertificateState) => Step[];

/** Knows every signature, whatever its date: an edit must not overrule a revocation that `--at` hides. */
class Hindsight extends Moment {
  override knows(): boolean {
    return true;
  }
}

export function latestStateOf(observer: Observer, fingerprint: string): CertificateState {
  return evaluateCertificate(stateOf(observer, fingerprint).facts, new Hindsight(observer.now()));
}

export function requireUnrevoked(state: CertificateState): CertificateState {
  if (!state.revocation) return state;
  throw new KeygroveError(
    'unusable-key',
    `The key of ${nameOf(state)} was revoked on ${toIsoDate(state.revocation.created)}.`,
    'A revoked key cannot be used or changed.',
  );
}

/** An opened key, with the stored packet that it was opened from. */
export interface ManagingKey extends PrivateKey {
  storedAs: Packet | undefined;
}

/** `purpose` completes "Enter the passphrase to …". */
export async function openToManage(
  context: Context,
  master: string,
  purpose: string,
  key: string = master,
): Promise<ManagingKey> {
  const storedAs = context.keyring.secrets(master).get(key);
  return { ...(await openKey(context, { master, key }, { purpose, use: 'manage' })), storedAs };
}

/** `openToManage` for work that also needs the secret itself or its passphrase, as storing a new subkey does. */
export async function unlockToManage(
  context: Context,
  master: string,
  purpose: string,
  key: string = master,
): Promise<Unlocked & { signer: ManagingKey }> {
  const storedAs = context.keyring.secrets(master).get(key);
  const unlocked = await unlockKey(context, { master, key }, { purpose, use: 'manage' });
  return { ...unlocked, signer: { ...softwareKey(unlocked.key), storedAs } };
}

/** For an operation that has asked for a passphrase, and finds another secret by the time that it writes. */
export function changedMeanwhile(label: string): KeygroveError {
  return new KeygroveError('conflict', `The secret key of ${label} changed meanwhile.`, 'Try again.');
}

/**
 * Signs under the home's lock, from the key as it is by then, so that two edits at once both hold. It fails
 * where the master's secret has changed or gone since it was opened.
 */
export async function applyPlan(
  context: Context,
  master: ManagingKey,
  plan: Plan,
  fingerprint: string = master.key.fingerprint,
): Promise<Undoable> {
  const { undoToken } = await changeKeyring(context, async (transaction) => {
    const signer = master.key.fingerprint;
    const stored = transaction.secrets(signer).get(signer);
    if (!stored || !master.storedAs?.body.equals(stored.body))
      throw changedMeanwhile(nameOf(stateOf(context, signer)));
    const steps = plan(latestStateOf(context, fingerprint));
    let certificate = context.keyring.certificate(fingerprint);
    for (const step of steps) {
      const addition = await step({ master, certificate, now: creationTime(context), transaction });
      certificate = extendCertificate(certificate, addition);
    }
    transaction.mergeCertificate(certificate);
  });
  return { undoToken };
}

/** Changes an own key. A request that the plan refuses fails before a passphrase is asked for. */
export async function editKey(
  context: Context,
  fingerprint: string,
  purpose: string,
  plan: Plan,
): Promise<Undoable> {
  plan(requireUnrevoked(latestStateOf(context, fingerprint)));
  return applyPlan(context, await openToManage(context, fingerprint, purpose), plan);
}
