/** The only way by which a loose secret enters a master's secret file. The user has always asked for it. */
import type { Undoable } from '../../../shared/activity';
import { KeygroveError } from '../../../shared/errors';
import type { Usage } from '../../../shared/tree';
import { type CertificateState, nameOf, type SubkeyState, usageOf } from '../certificates/evaluate';
import { numbersOf, publicKeyFromNumbers, withSecretFields } from '../key-files/material';
import { warnOfOlderCopies } from '../keyring/copies/other-copies';
import type { Keyring } from '../keyring/keyring';
import { emptyFiling, looseDocument } from '../keyring/loose/document';
import { claimsOn } from '../keyring/loose/rules';
import { loosePath, looseStore, stagedLooseKeys } from '../keyring/loose/store';
import type { Transaction } from '../keyring/transaction';
import { stageSecretsTrash } from '../keyring/trash-store';
import { bindSubkey } from '../keys/bind-subkey';
import {
  applyPlan,
  changedMeanwhile,
  latestStateOf,
  requireUnrevoked,
  type Step,
  unlockToManage,
} from '../keys/edit';
import { locate } from '../keys/parts';
import { inTurn, reissue, replacing, replacingNotation, unchanged } from '../keys/reissue';
import type { Packet } from '../pgp/packets';
import { materialIdOf, type PublicKey } from '../pgp/public-key';
import { opensWith } from '../pgp/secret-copies';
import { holdsSecret, protectionOf, protectSecret } from '../pgp/secret-key';
import { signSubject } from '../pgp/sign';
import { SignatureType } from '../pgp/signature';
import { notationSubpacket, Sub, USAGE_TAG_NOTATION } from '../pgp/subpackets';
import type { Context } from '../secrets/context';
import type { Unlocked } from '../secrets/secret-cache';
import { softwareKey } from '../secrets/software-key';
import { heldSecrets } from './add';
import { describeKey } from './locate';

export interface Bindable {
  key: PublicKey;
  tag: string | null;
  comment: string | null;
  /** Opens the secret, where it is here. */
  unlock: (() => Promise<Unlocked>) | null;
}

/** Whether the master's own secret is here, so that a key put under it gets a real binding. */
export function canBind({ snapshot }: Keyring, master: string): boolean {
  return holdsSecret(snapshot.secrets.get(master)?.get(master));
}

function boundAlready(state: CertificateState, key: PublicKey): SubkeyState | undefined {
  const materialId = materialIdOf(key);
  return claimsOn([state], [{ materialId }]).get(materialId)?.[0]?.subkey;
}

/** Version 6 masters take version 6 subkeys only, and no other master takes those (RFC 9580, 10.1). */
function formFor(state: CertificateState, key: PublicKey): PublicKey {
  const isVersion6 = state.facts.version === 6;
  if (isVersion6 === (key.version === 6)) return key;
  const numbers = numbersOf(key);
  if (numbers) return publicKeyFromNumbers(numbers, isVersion6 ? 6 : 4);
  throw new KeygroveError(
    'unsupported',
    `A version ${state.facts.version} master cannot bind the version ${key.version} key ${describeKey(key)}.`,
  );
}

function usageFor({ key, unlock }: Bindable, wanted: Usage[] | undefined): Usage[] {
  const possible = usageOf(key.algorithmId, undefined);
  const usage = wanted?.length ? wanted : [possible.includes('auth') ? 'auth' : ('encrypt' as Usage)];
  const impossible = usage.find((one) => !possible.includes(one));
  if (impossible)
    throw new KeygroveError(
      'invalid-argument',
      `The ${key.algorithm} key cannot have the usage "${impossible}".`,
    );
  if (usage.includes('sign') && !unlock)
    throw new KeygroveError(
      'no-secret',
      'A signing subkey must sign back, and the secret of this key is not here.',
    );
  return usage;
}

function check(keyring: Keyring, state: CertificateState, bindable: Bindable, usage?: Usage[]): void {
  const refuse = (cause: string): never => {
    throw new KeygroveError('conflict', `${describeKey(bindable.key)} ${cause}.`);
  };
  const materialId = materialIdOf(bindable.key);
  const bound = boundAlready(state, bindable.key);
  const holder = heldSecrets(keyring).get(materialId)?.master ?? state.facts.fingerprint;
  if (materialId === state.facts.materialId) refuse(`is the master key of ${nameOf(state)} itself`);
  if (bound?.revocation) refuse(`is a subkey that ${nameOf(state)} has revoked`);
  if (!bound && holder !== state.facts.fingerprint) refuse(`is a subkey of your key ${holder} already`);
  if (!bound) usageFor({ ...bindable, key: formFor(state, bindable.key) }, usage);
}

/** A loose secret that is not the one to be bound, nor provably the same, goes to the trash. */
function retireLooseKey(
  context: Context,
  transaction: Transaction,
  { bindable, looseSecret, differs }: Prepared,
  subkey: string,
): void {
  const materialId = materialIdOf(bindable.key);
  const loose = stagedLooseKeys(context.keyring, transaction).find((key) => key.materialId === materialId);
  if (loose?.secret && !looseSecret?.body.equals(loose.secret.body))
    throw changedMeanwhile(describeKey(bindable.key));
  if (loose?.secret && differs)
    stageSecretsTrash(
      context,
      transaction,
      { ...loose, certificate: null },
      [loose.secret],
      'Loose copy of the secret key',
    );
  if (loose) transaction.writeFile(loosePath(loose.fingerprint), null);
  transaction.edit(looseDocument, ({ keys }) => {
    const comment = bindable.comment ?? keys[subkey]?.comment;
    if (loose) delete keys[loose.fingerprint];
    if (comment) keys[subkey] = { ...emptyFiling(), comment };
  });
}

interface Prepared {
  bindable: Bindable;
  secret: Unlocked | null;
  /** Set where the master's file has a copy of the secret that has been shown to open. */
  isHeld: boolean;
  /** What loose/ held when the passphrases were asked for. */
  looseSecret: Packet | null;
  /** Whether the passphrase that opened `secret` is not that of `looseSecret`. */
  differs: boolean;
}

/** A loose secret without a passphrase adds nothing to a copy that has just opened, and would only weaken it. */
async function opensAlike(looseSecret: Packet, passphrase: string): Promise<boolean> {
  return opensWith(looseSecret, protectionOf(looseSecret) === 'none' ? '' : passphrase);
}

function bindingStep(
  context: Context,
  state: CertificateState,
  prepared: Prepared,
  terms: { passphrase: string; usage?: Usage[] },
): Step {
  const { bindable, secret, isHeld } = prepared;
  return async (signing) => {
    const { master, certificate, now, transaction } = signing;
    const { tag } = bindable;
    const bound = boundAlready(state, bindable.key);
    const existing = bound && locate(certificate, { subkey: bound.facts.fingerprint }).subject.subkey;
    const subkey = existing ?? formFor(state, bindable.key);
    const opened = secret && withSecretFields(subkey, secret.key.secretFields);
    const { fingerprint } = master.key;
    const stored = transaction.secrets(fingerprint).get(subkey.fingerprint);
    const isStored = stored !== undefined && holdsSecret(protectionOf(stored));
    if (isHeld && !isStored) throw changedMeanwhile(nameOf(state));
    if (secret && opened && !isHeld) {
      if (isStored)
        stageSecretsTrash(
          context,
          transaction,
          { fingerprint, certificate },
          [stored],
          'Replaced secret key',
        );
      // Under a master without a passphrase, a protected secret keeps its own.
      const packet = await protectSecret(opened, terms.passphrase || secret.passphrase);
      transaction.replaceSecrets(
        fingerprint,
        new Map(transaction.secrets(fingerprint)).set(subkey.fingerprint, packet),
      );
    }
    retireLooseKey(context, transaction, prepared, subkey.fingerprint);
    const backSigner =
      opened && usageOf(subkey.algorithmId, undefined).includes('sign') ? softwareKey(opened) : undefined;
    if (!bound) {
      const usage = usageFor(bindable, terms.usage);
      return {
        subkeys: [await bindSubkey(master, subkey, { usage, expires: null, created: now, tag, backSigner })],
      };
    }
    const request = { type: SignatureType.backSignature, created: now };
    const back =
      backSigner &&
      !bound.binding.crossCertified &&
      (await signSubject(backSigner, { primary: master.key, subkey }, request));
    const retags = tag !== null && tag !== bound.binding.tag;
    if (!back && !retags) return {};
    const change = inTurn(
      back ? replacing(Sub.embeddedSignature, { type: Sub.embeddedSignature, body: back.body }) : unchanged,
      retags ? replacingNotation(USAGE_TAG_NOTATION, notationSubpacket(USAGE_TAG_NOTATION, tag)) : unchanged,
    );
    return reissue({ subkey: subkey.fingerprint }, change)(signing);
  };
}

/**
 * Makes keys real subkeys of an own master, in one transaction: for authentication, unless `usage`
 * says otherwise. A key that the master binds already keeps its usage, and hands over its secret.
 */
export async function bindKeys(
  context: Context,
  master: string,
  bindables: readonly Bindable[],
  usage?: Usage[],
): Promise<Undoable> {
  const { keyring } = context;
  const before = requireUnrevoked(latestStateOf(context, master));
  for (const bindable of bindables) check(keyring, before, bindable, usage);
  const looseBefore = looseStore(keyring).keys;
  const purpose = `bind ${bindables.length > 1 ? `${bindables.length} subkeys` : 'a subkey'} to this key`;
  const { signer, passphrase } = await unlockToManage(context, master, purpose);
  const prepared: Prepared[] = [];
  for (const bindable of bindables) {
    const held = heldSecrets(keyring).get(materialIdOf(bindable.key));
    const isHeld = held?.master === master;
    // The loose copy goes only once the master's own has opened.
    const secret = isHeld
      ? await unlockToManage(context, master, purpose, held.subkey)
      : await bindable.unlock?.();
    const looseSecret =
      looseBefore.find(({ materialId }) => materialId === materialIdOf(bindable.key))?.secret ?? null;
    const differs = looseSecret !== null && !(secret && (await opensAlike(looseSecret, secret.passphrase)));
    prepared.push({ bindable, secret: secret ?? null, isHeld, looseSecret, differs });
  }
  const done = await applyPlan(context, signer, (state) =>
    prepared.map((one) => bindingStep(context, requireUnrevoked(state), one, { passphrase, usage })),
  );
  if (passphrase !== '' || prepared.some(({ differs }) => differs))
    warnOfOlderCopies(
      context,
      bindables.map((bindable) => bindable.key),
    );
  return done;
}
