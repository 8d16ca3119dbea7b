import type { Undoable } from '../../../shared/activity';
import { KeygroveError } from '../../../shared/errors';
import { keyIdOf, plural } from '../../../shared/text';
import { type CertificateState, nameOf } from '../certificates/evaluate';
import { changeKeyring } from '../keyring/change';
import { warnOfLeftCopies } from '../keyring/copies/other-copies';
import { settingsDocument } from '../keyring/documents';
import { forgetOrigin, originsDocument } from '../keyring/origins';
import { stateOf } from '../keyring/survey';
import type { Transaction } from '../keyring/transaction';
import { type Discarded, stageTrash } from '../keyring/trash-store';
import {
  type Certificate,
  type Component,
  countSignatures,
  filterSignatures,
  primaryKeyOf,
  type Secrets,
  serializeCertificate,
  serializeSecretKey,
} from '../pgp/certificate';
import { parsePublicKey, type PublicKey } from '../pgp/public-key';
import { holdsSecret, offlineStub, protectionOf } from '../pgp/secret-key';
import type { Context } from '../secrets/context';
import { trustDocument } from '../trust/database';
import { compact } from './compact';
import { describeUser, subkeyOf, type UserName, userOf } from './parts';
import { requireAnotherUserId } from './revoke';

interface Stored {
  certificate: Certificate;
  secrets: Secrets;
}

function storedKey(transaction: Transaction, fingerprint: string): Stored {
  const certificate = transaction.certificate(fingerprint);
  if (!certificate) throw new KeygroveError('not-found', `Key ${fingerprint} is not in the keyring.`);
  return { certificate, secrets: transaction.secrets(fingerprint) };
}

function keysWithSecrets({ keyring }: Context, master: string): PublicKey[] {
  return keyring.snapshot.secrets.has(master)
    ? [...keyring.secrets(master).values()].map(parsePublicKey)
    : [];
}

function discard(
  context: Context,
  transaction: Transaction,
  { certificate, secrets }: Stored,
  entry: Pick<Discarded, 'kind' | 'what' | 'details'>,
): void {
  const { fingerprint } = certificate;
  stageTrash(context, transaction, {
    ...entry,
    fingerprint,
    label: nameOf(stateOf(context, fingerprint)),
    secret: [...secrets.values()].some((packet) => holdsSecret(protectionOf(packet))),
    packets: secrets.size > 0 ? serializeSecretKey(certificate, secrets) : serializeCertificate(certificate),
  });
}

/** Takes the user's decisions about a key out of the home, and returns them for the trash. */
function takeDecisions(transaction: Transaction, fingerprint: string): Record<string, unknown> {
  const { ownertrust, disabled, tofuPolicies } = transaction.read(trustDocument);
  const workingKey = transaction.read(settingsDocument).workingKey === fingerprint;
  transaction.edit(trustDocument, (trust) => {
    delete trust.ownertrust[fingerprint];
    delete trust.tofuPolicies[fingerprint];
    trust.disabled = disabled.filter((other) => other !== fingerprint);
  });
  const history = transaction.read(originsDocument).keys[fingerprint];
  forgetOrigin(transaction, fingerprint);
  if (workingKey) transaction.edit(settingsDocument, (settings) => void (settings.workingKey = null));
  return {
    ...(history && { history }),
    workingKey,
    disabled: disabled.includes(fingerprint),
    ...(ownertrust[fingerprint] && { ownertrust: ownertrust[fingerprint] }),
    ...(tofuPolicies[fingerprint] && { tofuPolicy: tofuPolicies[fingerprint] }),
  };
}

/** Moves whole keys to the trash. A saved revocation certificate stays: it is for a key that is gone. */
export async function deleteKeys(
  context: Context,
  fingerprints: readonly string[],
): Promise<Undoable & { wasWorkingKey: boolean }> {
  const held = fingerprints.flatMap((fingerprint) => keysWithSecrets(context, fingerprint));
  const { undoToken, value } = await changeKeyring(context, (transaction) => {
    const { workingKey } = transaction.read(settingsDocument);
    for (const fingerprint of new Set(fingerprints)) {
      const stored = storedKey(transaction, fingerprint);
      const what = stored.secrets.size > 0 ? 'Secret and public key' : 'Public key';
      discard(context, transaction, stored, {
        kind: 'key',
        what,
        details: takeDecisions(transaction, fingerprint),
      });
      transaction.removeKey(fingerprint);
    }
    return workingKey !== null && fingerprints.includes(workingKey);
  });
  warnOfLeftCopies(context, held);
  return { undoToken, wasWorkingKey: value };
}

/** The packets of `before` that `after` lacks, each under its own user ID or key. */
function difference(before: Stored, after: Stored): Stored {
  const secrets = new Map([...before.secrets].filter(([key, packet]) => after.secrets.get(key) !== packet));
  const lost = (components: Component[], kept: Component[]): Component[] =>
    components.flatMap(({ packet, signatures }) => {
      const remaining = kept.find((component) => component.packet === packet);
      if (!remaining) return { packet, signatures };
      const staying = new Set(remaining.signatures);
      const gone = signatures.filter((signature) => !staying.has(signature));
      return gone.length > 0 ? { packet, signatures: gone } : [];
    });
  const [was, is] = [before.certificate, after.certificate];
  const certificate = {
    fingerprint: was.fingerprint,
    primary: lost([was.primary], [is.primary])[0] ?? { packet: was.primary.packet, signatures: [] },
    users: lost(was.users, is.users),
    subkeys: lost(was.subkeys, is.subkeys),
  };
  return { certificate, secrets };
}

/** The only way that packets leave a key which stays: whatever `remove` drops goes to the trash. */
async function removeFromKey(
  context: Context,
  fingerprint: string,
  remove: (stored: Stored, state: CertificateState) => Partial<Stored> & { what: string },
): Promise<Undoable & { what: string }> {
  const held = keysWithSecrets(context, fingerprint);
  const { undoToken, value } = await changeKeyring(context, (transaction) => {
    const before = storedKey(transaction, fingerprint);
    const { what, ...change } = remove(before, stateOf(context, fingerprint));
    const after = { ...before, ...change };
    discard(context, transaction, difference(before, after), { kind: 'part', what });
    transaction.replaceCertificate(after.certificate);
    transaction.replaceSecrets(fingerprint, withoutLoneStub(after));
    return what;
  });
  warnOfLeftCopies(context, held);
  return { undoToken, what: value };
}

/** A stub for the master means "the subkeys are here", so it goes with the last of them. */
function withoutLoneStub({ secrets }: Stored): Secrets {
  return [...secrets.values()].every((packet) => protectionOf(packet) === 'offline') ? new Map() : secrets;
}

/** Keeps the public key. With `only`, the secret of just that master or subkey goes. */
export function deleteSecret(
  context: Context,
  { fingerprint, only }: { fingerprint: string; only?: string },
): Promise<Undoable & { what: string }> {
  return removeFromKey(context, fingerprint, ({ certificate, secrets }, state) => {
    const packet = only === undefined ? secrets.values().next().value : secrets.get(only);
    if (!packet || (only && protectionOf(packet) === 'offline'))
      throw new KeygroveError('no-secret', `That secret key of ${nameOf(state)} is not in this keyring.`);
    if (!only) return { what: 'Secret key', secrets: new Map() };
    const kept = new Map([...secrets].filter(([key]) => key !== only));
    if (only !== fingerprint) return { what: `Secret of subkey ${keyIdOf(only)}`, secrets: kept };
    return { what: 'Secret of the master', secrets: kept.set(only, offlineStub(primaryKeyOf(certificate))) };
  });
}

export function deleteSubkey(
  context: Context,
  { fingerprint, subkey }: { fingerprint: string; subkey: string },
): Promise<Undoable & { what: string }> {
  return removeFromKey(context, fingerprint, ({ certificate, secrets }, state) => ({
    what: `Subkey ${keyIdOf(subkeyOf(state, subkey).facts.fingerprint)}`,
    certificate: {
      ...certificate,
      subkeys: certificate.subkeys.filter(({ packet }) => parsePublicKey(packet).fingerprint !== subkey),
    },
    secrets: new Map([...secrets].filter(([key]) => key !== subkey)),
  }));
}

export function deleteUser(
  context: Context,
  { fingerprint, user }: { fingerprint: string; user: UserName },
): Promise<Undoable & { what: string }> {
  return removeFromKey(context, fingerprint, ({ certificate }, state) => {
    requireAnotherUserId(state, user);
    const { position } = userOf(state, user).facts;
    return {
      what: describeUser(user).replace(/^./, (first) => first.toUpperCase()),
      certificate: { ...certificate, users: certificate.users.filter((_, index) => index !== position) },
    };
  });
}

function withFewerSignatures(
  before: Certificate,
  certificate: Certificate,
  none: string,
): Partial<Stored> & { what: string } {
  const count = countSignatures(before) - countSignatures(certificate);
  if (count === 0) throw new KeygroveError('exists', none);
  return { what: plural(count, 'signature'), certificate };
}

/** Another key's certifications, and its revocations of them. That key need not be in the keyring. */
export function deleteCertifications(
  context: Context,
  { fingerprint, issuerKeyId }: { fingerprint: string; issuerKeyId: string },
): Promise<Undoable & { what: string }> {
  return removeFromKey(context, fingerprint, ({ certificate }, state) => {
    if (issuerKeyId === keyIdOf(fingerprint))
      throw new KeygroveError('invalid-argument', "A key's own signatures cannot be deleted one by one.");
    const { users } = filterSignatures(certificate, (signature) => signature?.issuerKeyId !== issuerKeyId);
    return withFewerSignatures(
      certificate,
      { ...certificate, users },
      `${nameOf(state)} has no signature by ${issuerKeyId}.`,
    );
  });
}

/** gpg's `clean` and `minimize`, on the stored key. */
export function cleanKey(
  context: Context,
  { fingerprint, minimal }: { fingerprint: string; minimal: boolean },
): Promise<Undoable & { what: string }> {
  return removeFromKey(context, fingerprint, ({ certificate }, state) =>
    withFewerSignatures(
      certificate,
      compact(context, certificate, { minimal }),
      `${nameOf(state)} has no signature to remove.`,
    ),
  );
}
