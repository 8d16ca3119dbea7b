import type { Undoable } from '../../../shared/activity';
import { KeygroveError } from '../../../shared/errors';
import { nameOf } from '../certificates/evaluate';
import { stateOf } from '../keyring/survey';
import { octetSubpacket, Sub } from '../pgp/subpackets';
import type { Context } from '../secrets/context';
import { editKey, requireUnrevoked, type Step } from './edit';
import { type Change, inTurn, reissue, replacing } from './reissue';

export interface Revoker {
  fingerprint: string;
  algorithmId: number;
  /** Keeps the appointment out of public exports. */
  sensitive: boolean;
}

/** RFC 9580, 5.2.3.23. As in gpg, the signature is irrevocable. */
export function appointing({ fingerprint, algorithmId, sensitive }: Revoker): Change {
  const appointment = octetSubpacket(
    Sub.revocationKey,
    sensitive ? 0xc0 : 0x80,
    algorithmId,
    ...Buffer.from(fingerprint, 'hex'),
  );
  return inTurn(replacing(Sub.revocable, octetSubpacket(Sub.revocable, 0)), (subpackets) => [
    ...subpackets,
    appointment,
  ]);
}

/** Lets another key revoke this one. It cannot be taken back once the key is published. */
export function addRevoker(
  context: Context,
  { fingerprint, revoker, sensitive = false }: { fingerprint: string; revoker: string; sensitive?: boolean },
): Promise<Undoable> {
  const appointee = requireUnrevoked(stateOf(context, revoker));
  const name = nameOf(appointee);
  return editKey(context, fingerprint, `let ${name} revoke this key`, ({ facts }): Step[] => {
    if (revoker === fingerprint)
      throw new KeygroveError('invalid-argument', 'A key cannot be its own revoker.');
    if (facts.version !== 4 || appointee.facts.version !== 4) {
      throw new KeygroveError(
        'unsupported',
        'Only version 4 keys can have or be a designated revoker.',
        'Give that person a revocation certificate instead.',
      );
    }
    if (facts.designatedRevokers.includes(revoker))
      throw new KeygroveError('exists', `${name} is a revoker of this key already.`);
    const { algorithmId } = appointee.facts;
    const appoint = reissue('master', appointing({ fingerprint: revoker, algorithmId, sensitive }));
    // The newest direct-key signature speaks for the key, so it must be one that is exported.
    return sensitive && facts.bindings.length > 0 ? [appoint, reissue('master')] : [appoint];
  });
}
