import type { Undoable } from '../../../shared/activity';
import { KeygroveError } from '../../../shared/errors';
import { keyIdOf } from '../../../shared/text';
import { type CertificateState, nameOf, type SubkeyState } from '../certificates/evaluate';
import type { Binding } from '../certificates/facts';
import { backSignaturesIn } from '../certificates/self-facts';
import { Hash } from '../crypto/algorithms';
import { holdsSecret } from '../pgp/secret-key';
import { Sub } from '../pgp/subpackets';
import type { Context } from '../secrets/context';
import type { PrivateKey } from '../secrets/private-key';
import { backSignature } from './bind-subkey';
import { editKey, latestStateOf, openToManage, requireUnrevoked, type Step } from './edit';
import { locate } from './parts';
import {
  type Change,
  directBinding,
  inTurn,
  liveUsers,
  reissue,
  reissueUsers,
  replacing,
  standingOf,
  unchanged,
} from './reissue';

const WEAK_HASHES: readonly number[] = [Hash.md5, Hash.sha1, Hash.ripemd160];

function isWeak(binding: Pick<Binding, 'hashId'> | null): boolean {
  return binding !== null && WEAK_HASHES.includes(binding.hashId);
}

function unrevokedSubkeys({ subkeys }: CertificateState): SubkeyState[] {
  return subkeys.filter(({ revocation }) => !revocation);
}

/** Whether a self-signature or binding in force uses SHA-1 or RIPEMD-160. */
export function hasWeakSelfSignatures(state: CertificateState): boolean {
  const parts = [...liveUsers(state), ...unrevokedSubkeys(state)];
  return [directBinding(state), ...parts.map(({ binding }) => binding)].some(isWeak);
}

/** Reissues a binding with a new back signature. */
export function crossCertify(signer: PrivateKey, change: Change = unchanged): Step {
  return async (signing) => {
    const back = await backSignature(
      signer,
      { primary: signing.master.key, subkey: signer.key },
      signing.now,
    );
    const part = { subkey: signer.key.fingerprint };
    return reissue(part, inTurn(change, replacing(Sub.embeddedSignature, back)))(signing);
  };
}

async function needsBackSignature(context: Context, master: string, subkey: SubkeyState): Promise<boolean> {
  if (!subkey.binding.crossCertified) return subkey.usage.includes('sign');
  const part = { subkey: subkey.facts.fingerprint };
  const { binding } = await standingOf(locate(context.keyring.certificate(master), part));
  return binding !== null && backSignaturesIn(binding).every(isWeak);
}

/** Reissues weak self-signatures with SHA-512, and gives signing subkeys a sound back signature. */
export async function strengthenSignatures(context: Context, fingerprint: string): Promise<Undoable> {
  const purpose = 'renew the self-signatures of this key';
  const before = requireUnrevoked(latestStateOf(context, fingerprint));
  const secrets = context.keyring.snapshot.secrets.get(fingerprint);
  const backSigners = new Map<string, PrivateKey>();
  for (const subkey of unrevokedSubkeys(before)) {
    const key = subkey.facts.fingerprint;
    if (!(await needsBackSignature(context, fingerprint, subkey))) continue;
    if (holdsSecret(secrets?.get(key))) {
      backSigners.set(key, await openToManage(context, fingerprint, purpose, key));
    } else {
      const message = `The back signature of subkey ${keyIdOf(key)} cannot be renewed: its secret is not here.`;
      context.notify({ level: 'warning', message });
    }
  }
  if (backSigners.size === 0 && !hasWeakSelfSignatures(before))
    throw new KeygroveError('exists', `The self-signatures of ${nameOf(before)} are strong already.`);

  return editKey(context, fingerprint, purpose, (state) => [
    ...(isWeak(directBinding(state)) ? [reissue('master')] : []),
    ...reissueUsers(
      state,
      liveUsers(state).filter(({ binding }) => isWeak(binding)),
      unchanged,
    ),
    ...unrevokedSubkeys(state).flatMap(({ facts, binding }) => {
      const signer = backSigners.get(facts.fingerprint);
      if (signer) return crossCertify(signer);
      return isWeak(binding) ? reissue({ subkey: facts.fingerprint }) : [];
    }),
  ]);
}
