import type { Ghost, Link, Master, Subkey, Tree } from '../../../../shared/tree';
import { toIsoTime } from '../../base/time';
import { weaknessOf } from '../../certificates/evaluate';
import { protectionOf } from '../../pgp/secret-key';
import { sshFingerprintOf } from '../../pgp/ssh-public-key';
import type { Keyring } from '../keyring';
import type { Survey } from '../survey';
import { type Filing, ghostOf, looseDocument, masterOf } from './document';
import { candidatesFor, claimsOn, winningClaim } from './rules';
import { filingOf, type LooseKey, looseStore } from './store';

function looseRow({ fingerprint, key, secret }: LooseKey, filing: Filing, claimedBy: string[]): Subkey {
  return {
    fingerprint,
    algorithm: key.algorithm,
    created: toIsoTime(key.created),
    expires: null,
    expired: false,
    revoked: false,
    secret: secret ? 'present' : 'absent',
    unprotected: (secret && protectionOf(secret) === 'none') || undefined,
    weakness: weaknessOf(key),
    usage: [],
    tag: filing.tag,
    link: 'none',
    sshFingerprint: sshFingerprintOf(key),
    loose: { fingerprint, comment: filing.comment, claimedBy },
  };
}

/** Only the view is merged: the secret stays in loose/, out of reach of all that the master is used for. */
function mergedRow(bound: Subkey, loose: Subkey): Subkey {
  return {
    ...bound,
    secret: loose.secret === 'present' ? 'present' : bound.secret,
    unprotected: loose.unprotected ?? bound.unprotected,
    tag: loose.tag ?? bound.tag,
    loose: loose.loose,
  };
}

function filedRow(row: Subkey, { fingerprint, expired }: Master, { backSigned }: Filing): Subkey {
  const link: Link = backSigned === fingerprint && !expired ? 'back' : 'filed';
  return { ...row, link, expired };
}

function byTagAndComment(a: Subkey, b: Subkey): number {
  const sortKey = ({ tag, loose, fingerprint }: Subkey): string =>
    `${tag ?? '\uffff'}\0${loose?.comment?.toLowerCase() ?? '\uffff'}\0${fingerprint}`;
  return sortKey(a) < sortKey(b) ? -1 : 1;
}

/** Puts the loose keys into `masters`, which it edits, and returns the rest of the tree. */
export function placeLooseKeys(
  keyring: Keyring,
  { states }: Survey,
  masters: readonly Master[],
): Pick<Tree, 'ghosts' | 'orphans'> {
  const ghosts = new Map<string, Ghost>();
  for (const { userId } of keyring.read(looseDocument).ghosts) {
    const candidates = candidatesFor(userId, states.values(), (facts) =>
      keyring.certificate(facts.fingerprint),
    )
      .map(({ state }) => state.facts.fingerprint)
      .sort();
    ghosts.set(userId, { userId, subkeys: [], candidates });
  }
  const { keys } = looseStore(keyring);
  const claims = claimsOn(states.values(), keys);
  const masterBy = new Map(keys.length > 0 ? masters.map((master) => [master.fingerprint, master]) : []);
  const orphans: Subkey[] = [];
  const rows = keys.map((key) => {
    const [filing, rivals] = [filingOf(keyring, key.fingerprint), claims.get(key.materialId) ?? []];
    const winner = winningClaim(rivals, filing);
    return {
      filing,
      winner,
      row: looseRow(key, filing, winner ? [] : rivals.map(({ master }) => master).sort()),
    };
  });
  for (const { filing, winner, row } of rows.sort((a, b) => byTagAndComment(a.row, b.row))) {
    const master = masterBy.get(winner?.master ?? masterOf(filing.place) ?? '');
    const ghost = ghosts.get(ghostOf(filing.place) ?? '');
    if (master && winner) {
      master.subkeys = master.subkeys.map((subkey) =>
        subkey.fingerprint === winner.subkey.facts.fingerprint && !subkey.loose
          ? mergedRow(subkey, row)
          : subkey,
      );
    } else if (master) master.subkeys.push(filedRow(row, master, filing));
    else if (ghost) ghost.subkeys.push({ ...row, link: 'filed' });
    else orphans.push(row);
  }
  return { ghosts: [...ghosts.values()].sort((a, b) => (a.userId < b.userId ? -1 : 1)), orphans };
}
