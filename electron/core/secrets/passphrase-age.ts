/** max-passphrase-days. A key packet has no date for its protection, so we keep one. */
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { KeygroveError } from '../../../shared/errors';
import { plural } from '../../../shared/text';
import { DAY, parseTime, systemTime, toIsoTime } from '../base/time';
import { warnOfOlderCopies } from '../keyring/copies/other-copies';
import { loosePath, stagedLooseKey, toLooseKey, writeLooseKey } from '../keyring/loose/store';
import type { Transaction } from '../keyring/transaction';
import type { Packet } from '../pgp/packets';
import { protectionOf, protectSecret, unlockSecret } from '../pgp/secret-key';
import { secretKeyPath } from '../storage/layout';
import type { Context } from './context';
import { agentDocument, passphraseDatesDocument } from './documents';
import { type HeldKey, heldKeys } from './held-keys';
import { accepted, ask, askNewPassphrase } from './passphrases';
import type { Unlocked } from './secret-cache';
import { type Opened, secretIdOf, shownKeyOf, type StoredSecret } from './stored-secret';

/** The passphrase was set when its file was last written, or earlier. */
function lastWritten({ keyring }: Context, { role, owner }: HeldKey): string {
  const path = join(keyring.home, role === 'loose' ? loosePath(owner) : secretKeyPath(owner));
  return toIsoTime(Math.min(systemTime(), Math.floor(statSync(path).mtimeMs / 1000)));
}

/** Dates every protected secret that has no date yet, and drops the dates of those that are gone. */
export async function recordPassphraseDates(context: Context): Promise<void> {
  await context.keyring.update((transaction) =>
    transaction.edit(passphraseDatesDocument, (dates) => {
      const entries = heldKeys(context)
        .filter(({ packet }) => protectionOf(packet) === 'passphrase')
        .map(
          (held) =>
            [
              secretIdOf(held.packet),
              dates.since[secretIdOf(held.packet)] ?? lastWritten(context, held),
            ] as const,
        );
      dates.since = Object.fromEntries(entries);
    }),
  );
}

function stageProtection(transaction: Transaction, held: HeldKey, packet: Packet): void {
  const isOld = (stored: Packet | null | undefined): boolean =>
    stored?.body.equals(held.packet.body) === true;
  const loose = held.role === 'loose' ? stagedLooseKey(transaction, held.owner) : null;
  if (!isOld(loose ? loose.secret : transaction.secrets(held.owner).get(held.key.fingerprint)))
    throw new KeygroveError('conflict', `The secret key of ${held.label} changed meanwhile.`, 'Try again.');
  if (loose) {
    writeLooseKey(
      transaction,
      toLooseKey(loose.forms.map((form) => (isOld(form.packet) ? { ...form, packet } : form))),
    );
  } else {
    transaction.replaceSecrets(
      held.owner,
      new Map(transaction.secrets(held.owner)).set(held.key.fingerprint, packet),
    );
  }
}

/** Moves every key of the owner that has the old passphrase to a new one. */
async function replacePassphrase(context: Context, secret: StoredSecret, old: Unlocked): Promise<Opened> {
  let passphrase = old.passphrase;
  for (let error; passphrase === old.passphrase; error = 'That is the old passphrase.') {
    passphrase = await askNewPassphrase(context, {
      title: 'Choose a new passphrase',
      description: 'It cannot be recovered if you forget it.',
      key: shownKeyOf(secret),
      allowEmpty: false,
      error,
    });
  }
  const changes: [HeldKey, Packet][] = [];
  for (const held of heldKeys(context)) {
    if (held.owner !== secret.owner || protectionOf(held.packet) !== 'passphrase') continue;
    const key = await unlockSecret(held.packet, old.passphrase);
    if (key) changes.push([held, await protectSecret(key, passphrase)]);
  }
  await context.keyring.update((transaction) => {
    for (const [held, packet] of changes) stageProtection(transaction, held, packet);
  });
  warnOfOlderCopies(
    context,
    changes.map(([held]) => held.key),
  );
  await recordPassphraseDates(context);
  context.cache.forget(({ owner }) => owner === secret.owner);
  const [, packet = secret.packet] =
    changes.find(([held]) => held.packet.body.equals(secret.packet.body)) ?? [];
  return { secret: { ...secret, packet }, unlocked: { key: old.key, passphrase } };
}

/** Has an overdue passphrase changed. The user can put that off, unless the rules are enforced. */
export async function checkPassphraseAge(
  context: Context,
  secret: StoredSecret,
  unlocked: Unlocked,
): Promise<Opened> {
  const { maxPassphraseDays, enforcePassphraseConstraints: isEnforced } = context.keyring.read(agentDocument);
  const recorded = (): string | undefined =>
    context.keyring.read(passphraseDatesDocument).since[secretIdOf(secret.packet)];
  if (!recorded()) await recordPassphraseDates(context);
  const since = recorded();
  const days = since ? (systemTime() - parseTime(since)) / DAY : 0;
  if (days < maxPassphraseDays) return { secret, unlocked };
  const overdue = `The passphrase of ${secret.label} has not been changed for ${plural(Math.floor(days), 'day')}.`;
  if (context.pinentry.unattended) {
    if (isEnforced)
      throw new KeygroveError('unusable-key', overdue, 'The passphrase rules are enforced: change it first.');
    context.notify({ level: 'warning', message: overdue });
    return { secret, unlocked };
  }
  const answer = await ask(context, {
    kind: 'confirm',
    title: 'Time for a new passphrase',
    description: overdue,
    key: shownKeyOf(secret),
    okLabel: 'Change it',
    declineLabel: isEnforced ? undefined : 'Later',
  });
  if (answer.outcome === 'declined' && !isEnforced) return { secret, unlocked };
  accepted(answer);
  return replacePassphrase(context, secret, unlocked);
}
