/** The user's choice between two copies of a secret. */
import type { Undoable } from '../../../shared/activity';
import type { CopyTrial } from '../../../shared/api/backup';
import { hasCode, KeygroveError, toFailure } from '../../../shared/errors';
import { withSecretFields } from '../key-files/material';
import { changeKeyring } from '../keyring/change';
import { readCopyFiles } from '../keyring/copies/copy-files';
import { stageDeclined } from '../keyring/copies/declined-copies';
import {
  type ComparedCopy,
  type ComparedSecret,
  labelOfCopy,
  requireCopy,
  secretInUse,
  withdrawOffer,
} from '../keyring/copies/other-copies';
import { stagedLooseKey, toLooseKey, writeLooseKey } from '../keyring/loose/store';
import type { Transaction } from '../keyring/transaction';
import { stageSecretsTrash, stageTrash, trashDocument } from '../keyring/trash-store';
import { offerAsWorkingKey } from '../keyring/working-key';
import { changedMeanwhile } from '../keys/edit';
import { planLoose, stageLoose } from '../loose/add';
import { makePacket, type Packet } from '../pgp/packets';
import { parsePublicKey } from '../pgp/public-key';
import { opensWith } from '../pgp/secret-copies';
import { protectionOf, protectSecret } from '../pgp/secret-key';
import type { Context } from '../secrets/context';
import { askPassphrase } from '../secrets/passphrases';
import type { Unlocked } from '../secrets/secret-cache';
import { stageRestore } from './restore-trash';

type OpenedSecret = ComparedSecret & { unlocked: Unlocked };

interface Trial extends CopyTrial {
  secrets: OpenedSecret[];
}

async function openSecret(
  context: Context,
  secret: ComparedSecret,
  label: string,
  known: string[],
): Promise<Unlocked> {
  const attempt = async (passphrase: string): Promise<Unlocked | null> => {
    const key = await secret.open(passphrase);
    return key && { key, passphrase };
  };
  let unlocked: Unlocked | null = null;
  for (const passphrase of secret.isClear ? [''] : known) unlocked ??= await attempt(passphrase);
  const { fingerprint, algorithm, keyId } = secret.key;
  const question = {
    title: 'Open another copy',
    description: `Enter the passphrase that key ${keyId} has in this copy.`,
    key: { fingerprint, algorithm, label: `the other copy of ${label}` },
  };
  return unlocked ?? askPassphrase(context, question, attempt);
}

/** It fails where no secret opens. One damaged secret, or one with a passphrase of its own, does not bar the others. */
async function openCopy(context: Context, copy: ComparedCopy): Promise<Trial> {
  const label = labelOfCopy(context, copy);
  const [secrets, problems, errors] = [[] as OpenedSecret[], [] as string[], [] as unknown[]];
  for (const secret of copy.secrets) {
    const known = [...new Set(secrets.map(({ unlocked }) => unlocked.passphrase).filter(Boolean))];
    try {
      secrets.push({ ...secret, unlocked: await openSecret(context, secret, label, known) });
    } catch (error) {
      if (!hasCode(error, 'bad-passphrase', 'damaged', 'unsupported', 'limit')) throw error;
      problems.push(`Key ${secret.key.keyId}: ${toFailure(error).message}`);
      errors.push(error);
    }
  }
  if (secrets.length === 0) throw errors[0];
  let alike = problems.length === 0;
  for (const { inUse, isClear, unlocked } of secrets) {
    if (!inUse || isClear !== (protectionOf(inUse.packet) === 'none')) alike = false;
    else alike &&= await opensWith(inUse.packet, unlocked.passphrase);
  }
  return { secrets, opened: secrets.map(({ key }) => key.fingerprint), problems, alike };
}

/** Asks for a copy's passphrase, and changes nothing. */
export async function tryCopy(context: Context, id: string): Promise<CopyTrial> {
  const { opened, problems, alike } = await openCopy(context, requireCopy(context.keyring, id));
  return { opened, problems, alike };
}

/** A secret on its way into use. `owner` is null for a new loose key. */
interface Move {
  owner: string | null;
  isLoose: boolean;
  packet: Packet;
  replaced: Packet | undefined;
}

/** A copy keeps its bytes where they fit the place, and its passphrase always. */
async function moveFor(
  { certificate }: ComparedCopy,
  { key, packet, inUse, unlocked }: OpenedSecret,
): Promise<Move> {
  const rival = !certificate || inUse?.owner === certificate.fingerprint ? inUse : null;
  const target = rival ? parsePublicKey(rival.packet) : key;
  const place = {
    owner: rival?.owner ?? certificate?.fingerprint ?? null,
    isLoose: rival?.isLoose ?? !certificate,
    replaced: rival?.packet,
  };
  if (packet && target.fingerprint === key.fingerprint) return { ...place, packet };
  const opened = withSecretFields(target, unlocked.key.secretFields);
  const clear = makePacket((rival?.packet ?? unlocked.key.packet).tag, opened.packet.body);
  return { ...place, packet: await protectSecret({ ...opened, packet: clear }, unlocked.passphrase) };
}

async function stageMove(
  context: Context,
  transaction: Transaction,
  copy: ComparedCopy,
  move: Move,
): Promise<void> {
  const { owner, isLoose, packet } = move;
  if (owner === null) {
    stageLoose(transaction, await planLoose(context, transaction, [{ packet, signatures: [] }]));
  } else if (isLoose) {
    const { forms, secret } = stagedLooseKey(transaction, owner);
    writeLooseKey(
      transaction,
      toLooseKey(forms.map((form) => (form.packet === secret ? { ...form, packet } : form))),
    );
  } else {
    if (copy.certificate && !move.replaced) transaction.mergeCertificate(copy.certificate);
    transaction.replaceSecrets(
      owner,
      new Map(transaction.secrets(owner)).set(parsePublicKey(packet).fingerprint, packet),
    );
    if (!move.replaced) offerAsWorkingKey(transaction, owner);
  }
}

/** Removes the files in restored/ of which every secret is in use by the end of this change. */
function dropRedundant(
  { keyring }: Context,
  transaction: Transaction,
  taken: readonly (Packet | null)[],
  moves: readonly Move[],
): void {
  const isAmong = (packets: readonly (Packet | null | undefined)[], packet: Packet | null): boolean =>
    packets.some((other) => other && packet?.body.equals(other.body));
  const replaced = moves.map((move) => move.replaced);
  for (const { place, path, damage, secrets, certificate } of readCopyFiles(keyring)) {
    if (place !== 'restored' || !path || damage || !secrets.some(({ packet }) => isAmong(taken, packet)))
      continue;
    const isInUse = secrets.every(
      ({ key, packet }) =>
        isAmong([...taken, secretInUse(keyring, certificate?.fingerprint, key)?.packet], packet) &&
        !isAmong(replaced, packet),
    );
    if (isInUse) transaction.writeFile(path, null);
  }
}

/** A file in trash/ has no entry where the list was lost to damage. */
function isTrashEntry(transaction: Transaction, { id, place }: ComparedCopy): boolean {
  return place === 'trash' && transaction.read(trashDocument).entries.some((entry) => entry.id === id);
}

/** Puts into use the secrets of a copy that open. Those that they replace go to the trash. */
export async function takeCopy(context: Context, id: string): Promise<CopyTrial & Undoable> {
  const { keyring } = context;
  const copy = requireCopy(keyring, id);
  const { secrets, ...trial } = await openCopy(context, copy);
  const moves: Move[] = [];
  for (const secret of secrets) moves.push(await moveFor(copy, secret));
  const stateOf = (one: ComparedCopy): string =>
    one.secrets
      .map(({ packet, inUse }) => `${packet?.body.toString('hex')} ${inUse?.packet.body.toString('hex')}`)
      .join();
  const { undoToken } = await changeKeyring(context, async (transaction) => {
    if (stateOf(requireCopy(keyring, id)) !== stateOf(copy))
      throw changedMeanwhile(labelOfCopy(context, copy));
    for (const move of moves) await stageMove(context, transaction, copy, move);
    if (isTrashEntry(transaction, copy) && !copy.damage && trial.problems.length === 0)
      await stageRestore(
        context,
        transaction,
        [id],
        secrets.map(({ unlocked }) => unlocked.passphrase),
      );
    for (const [owner, { isLoose }] of new Map(moves.map((move) => [move.owner, move]))) {
      const replaced = moves.flatMap((move) => (move.owner === owner && move.replaced) || []);
      if (owner === null || replaced.length === 0) continue;
      const certificate = isLoose ? null : transaction.certificate(owner);
      stageSecretsTrash(
        context,
        transaction,
        { fingerprint: owner, certificate },
        replaced,
        'Replaced secret key',
      );
    }
    dropRedundant(
      context,
      transaction,
      secrets.map(({ packet }) => packet),
      moves,
    );
  });
  withdrawOffer(keyring, id);
  return { ...trial, undoToken };
}

/** Moves a copy that was set aside to the trash. */
export async function discardCopy(context: Context, id: string): Promise<Undoable> {
  const { undoToken } = await changeKeyring(context, (transaction) => {
    const copy = requireCopy(context.keyring, id);
    const { path, fingerprint, certificate } = copy;
    const packets = path && transaction.readFile(path);
    if (!packets)
      throw new KeygroveError(
        'invalid-argument',
        'That copy is not in the home, so there is nothing to discard.',
      );
    if (isTrashEntry(transaction, copy))
      throw new KeygroveError(
        'exists',
        'That copy is in the trash already.',
        `"keygrove trash empty ${id}" deletes it for good.`,
      );
    const [kind, label] = [certificate ? 'key' : 'loose', labelOfCopy(context, copy)] as const;
    stageTrash(context, transaction, {
      kind,
      fingerprint,
      label,
      what: 'Discarded copy of the secret key',
      secret: true,
      packets,
    });
    transaction.writeFile(path, null);
    stageDeclined(
      transaction,
      copy.secrets.flatMap(({ packet, inUse }) =>
        packet && inUse ? { copy: packet, inUse: inUse.packet } : [],
      ),
    );
  });
  return { undoToken };
}
