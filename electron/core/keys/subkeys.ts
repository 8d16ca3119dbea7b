import type { Undoable } from '../../../shared/activity';
import { KeygroveError } from '../../../shared/errors';
import type { Usage } from '../../../shared/tree';
import { creationTime, parseExpiry, toIsoDate } from '../base/time';
import { nameOf } from '../certificates/evaluate';
import type { Component } from '../pgp/certificate';
import { checkAlgorithm, generateSecretKey } from '../pgp/generate-key';
import { protectSecret, type UnlockedKey } from '../pgp/secret-key';
import type { Context } from '../secrets/context';
import type { PrivateKey } from '../secrets/private-key';
import { softwareKey } from '../secrets/software-key';
import { bindSubkey, checkTag } from './bind-subkey';
import { applyPlan, latestStateOf, requireUnrevoked, type Step, unlockToManage } from './edit';
import { requireSomeUsage } from './usage';

export interface KeyKind {
  algorithm: string;
  usage: Usage[];
}

export interface NewSubkey extends KeyKind {
  fingerprint: string;
  /** "2y", a date, or "never", with which it lasts as long as its master. */
  expire: string;
  tag?: string | null;
}

export function checkSubkeyKind({ algorithm, usage }: KeyKind, version: number): void {
  checkAlgorithm(algorithm, version);
  requireSomeUsage(usage);
  if (usage.includes('encrypt') && usage.length > 1 && !/^rsa/i.test(algorithm)) {
    throw new KeygroveError(
      'invalid-argument',
      `One ${algorithm} key cannot both encrypt and sign or authenticate.`,
      'Add a subkey for each.',
    );
  }
}

/** A new subkey's secret, and the subkey with its binding: cross-certified unless it only encrypts. */
export async function makeSubkey(
  master: PrivateKey,
  { algorithm, usage, ...terms }: KeyKind & { created: number; expires: number | null; tag?: string | null },
): Promise<{ secret: UnlockedKey; component: Component }> {
  const signs = usage.some((one) => one !== 'encrypt');
  const secret = await generateSecretKey({
    algorithm,
    purpose: signs ? 'sign' : 'encrypt',
    role: 'subkey',
    version: master.key.version,
    created: terms.created,
  });
  const backSigner = signs ? softwareKey(secret) : undefined;
  return { secret, component: await bindSubkey(master, secret.key, { usage, backSigner, ...terms }) };
}

/** The new subkey gets its master's passphrase. */
export async function addSubkey(
  context: Context,
  request: NewSubkey,
): Promise<Undoable & { subkey: string }> {
  const { fingerprint, algorithm, usage, tag } = request;
  const state = requireUnrevoked(latestStateOf(context, fingerprint));
  if (state.expired) {
    throw new KeygroveError(
      'unusable-key',
      `The key of ${nameOf(state)} expired on ${toIsoDate(state.expires ?? 0)}, and so would a new subkey.`,
      'Extend its expiry first.',
    );
  }
  if (state.facts.version === 5)
    throw new KeygroveError('unsupported', 'Subkeys cannot be added to a version 5 key.', 'Use GnuPG 2.4.');
  if (tag) checkTag(tag);
  checkSubkeyKind(request, state.facts.version);
  const created = Math.max(creationTime(context), state.facts.created);
  const expires = parseExpiry(request.expire, created);
  const master = await unlockToManage(context, fingerprint, 'add a subkey');

  context.progress({ label: 'Creating the subkey', done: 0, total: null, unit: 'items' });
  const { secret, component } = await makeSubkey(master.signer, { algorithm, usage, created, expires, tag });
  const subkey = secret.key.fingerprint;
  const stored = await protectSecret(secret, master.passphrase);
  context.signal.throwIfAborted();
  const step: Step = ({ transaction }) => {
    transaction.replaceSecrets(fingerprint, new Map([...transaction.secrets(fingerprint), [subkey, stored]]));
    return Promise.resolve({ subkeys: [component] });
  };
  return { subkey, ...(await applyPlan(context, master.signer, () => [step])) };
}
