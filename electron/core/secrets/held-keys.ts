import { isOwn, type Key, type Master, type Subkey, type Tree } from '../../../shared/tree';
import type { Keyring } from '../keyring/keyring';
import { type Observer, stateOf } from '../keyring/survey';
import { buildTree } from '../keyring/tree';
import { parsePublicKey, type PublicKey } from '../pgp/public-key';
import { holdsSecret, protectionOf } from '../pgp/secret-key';
import { listLooseSecrets } from './loose-secrets';
import type { StoredSecret } from './stored-secret';

/** A secret of the keyring, with what the tree says about it. */
export interface HeldKey extends StoredSecret, Pick<Subkey, 'usage' | 'tag'> {
  key: PublicKey;
  /** A loose secret stays `loose` where it has merged under a master: it never acts for that master. */
  role: 'master' | 'subkey' | 'loose';
  ended: 'expired' | 'revoked' | null;
}

function endedOf(row: Key | undefined): HeldKey['ended'] {
  if (row?.revoked) return 'revoked';
  return row?.expired ? 'expired' : null;
}

function keysOfMaster(keyring: Keyring, master: Master): HeldKey[] {
  const owner = master.fingerprint;
  if (!keyring.snapshot.secrets.has(owner)) return [];
  const label = master.userIds[0]?.text ?? owner;
  return [...keyring.secrets(owner)].flatMap(([fingerprint, packet]): HeldKey[] => {
    const subkey = master.subkeys.find((each) => each.fingerprint === fingerprint);
    const row = fingerprint === owner ? master : subkey;
    if (!row || !holdsSecret(protectionOf(packet))) return [];
    const role = row === master ? 'master' : 'subkey';
    const [key, tag] = [parsePublicKey(packet), subkey?.tag ?? null];
    return [{ packet, owner, label, key, role, tag, usage: row.usage, ended: endedOf(row) }];
  });
}

/** Anyone can bind a public key and then revoke it, so only the user's own masters and cross-certified ones can end it. */
function speaksFor(observer: Observer, master: Master, row: Subkey): boolean {
  if (row.link !== 'bound' && row.link !== 'cross') return false;
  if (isOwn(master) || master.ownertrust === 'ultimate') return true;
  const { subkeys } = stateOf(observer, master.fingerprint);
  return subkeys.some(
    ({ facts, binding }) => facts.fingerprint === row.fingerprint && binding.crossCertified,
  );
}

function looseKeys(observer: Observer, tree: Tree): HeldKey[] {
  const secrets = listLooseSecrets(observer.keyring);
  if (secrets.length === 0) return [];
  const rows = new Map(
    tree.masters.flatMap((master) =>
      master.subkeys.flatMap((row) =>
        row.loose && speaksFor(observer, master, row) ? [[row.loose.fingerprint, row] as const] : [],
      ),
    ),
  );
  return secrets.map((secret) => ({
    ...secret,
    role: 'loose',
    usage: [],
    ended: endedOf(rows.get(secret.fingerprint)),
  }));
}

const heldByTree = new WeakMap<Tree, HeldKey[]>();

/** The same array until the keyring changes or a verdict does. */
export function heldKeys(observer: Observer): readonly HeldKey[] {
  const tree = buildTree(observer);
  let held = heldByTree.get(tree);
  if (!held) {
    const { keyring } = observer;
    held = [...tree.masters.flatMap((master) => keysOfMaster(keyring, master)), ...looseKeys(observer, tree)];
    heldByTree.set(tree, held);
  }
  return held;
}

/** Makes `derive` run once for each array of held keys. */
export function derivedFromHeldKeys<Value>(
  derive: (held: readonly HeldKey[], keyring: Keyring) => Value,
): (observer: Observer) => Value {
  const values = new WeakMap<readonly HeldKey[], Value>();
  return (observer) => {
    const held = heldKeys(observer);
    if (!values.has(held)) values.set(held, derive(held, observer.keyring));
    return values.get(held) as Value;
  };
}
