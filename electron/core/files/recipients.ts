import { type Failure, KeygroveError, toFailure } from '../../../shared/errors';
import { isValid, type Signer } from '../../../shared/messages';
import { splitUserId } from '../../../shared/text';
import { nameOf, weaknessOf } from '../certificates/evaluate';
import { type Observer, stateOf, survey } from '../keyring/survey';
import { explainValidity } from '../trust/validity-reason';
import { findGroup } from './groups';
import { type NamedKey, namedKey, namedUserIds } from './named-key';
import { standingOf } from './standing';
import { chooseKey, type MasterKey } from './usable-keys';

export interface Audience {
  /** KEY names and groups. "group:NAME" forces a group. */
  recipients: string[];
  /** Like `recipients`, but the message does not say who they are. */
  hidden: string[];
  /** Adds the working key, where its secret is ours. */
  toSelf: boolean;
  /** By fingerprint, the user ID under which a key was picked from a list. That one is judged. */
  pickedAs?: Readonly<Record<string, string>>;
}

export interface Recipient extends MasterKey {
  hidden: boolean;
  /** The one that was judged. */
  userId: string;
}

export interface RecipientCheck {
  recipients: Recipient[];
  /** Names that cannot be encrypted to. */
  refusals: Failure[];
  /** Recipients that are not valid, each with the reason. The user must confirm them. */
  doubts: string[];
  warnings: string[];
}

/** Its members, each with the group's name; a plain name stands for itself. Groups can hold groups. */
function expand(observer: Observer, name: string, within: string[] = []): { name: string; group?: string }[] {
  const forced = /^group:(.*)$/s.exec(name)?.[1];
  const group = findGroup(observer, forced ?? name);
  if (!group && forced !== undefined) throw new KeygroveError('not-found', `There is no group "${forced}".`);
  if (!group) return [{ name, group: within.at(-1) }];
  // A group may have a member of its own name, as gpg users write it.
  if (within.includes(group.name))
    return within.at(-1) === group.name && !forced ? [{ name, group: group.name }] : [];
  if (group.members.length === 0)
    throw new KeygroveError('not-found', `The group "${group.name}" has no members.`);
  return group.members.flatMap((member) => expand(observer, member, [...within, group.name]));
}

function namedRecipient(observer: Observer, name: string): NamedKey {
  try {
    return namedKey(observer, name, 'encrypt');
  } catch (error) {
    const { code, message } = toFailure(error);
    const { address } = splitUserId(name);
    if (code !== 'not-found' || !address) throw error;
    throw new KeygroveError(
      code,
      message,
      `Look it up with "keygrove locate-keys ${address}", or import it.`,
    );
  }
}

function ownWorkingKey(observer: Observer): string | null {
  const { workingKey, snapshot } = survey(observer);
  return workingKey !== null && snapshot.secrets.has(workingKey) ? workingKey : null;
}

function refuseIfDisabled(observer: Observer, { master }: MasterKey): void {
  if (!survey(observer).trust.disabled.includes(master.facts.fingerprint)) return;
  throw new KeygroveError(
    'unusable-key',
    `Cannot encrypt to ${nameOf(master)}: the key is disabled.`,
    'Enable it first.',
  );
}

function whyNotValid(observer: Observer, { master }: MasterKey, userId: string): string {
  if (master.userIds.length === 0) return 'It has no user ID.';
  if (!master.userIds.some(({ facts }) => facts.text === userId)) return 'The key has no such user ID.';
  return explainValidity(survey(observer), master.facts.fingerprint, userId).summary;
}

/** Returns the user ID that it judged. */
function judge(observer: Observer, found: NamedKey, check: RecipientCheck): string {
  const { master, key, userIds } = found;
  const weakness = weaknessOf(key.facts);
  if (weakness) check.warnings.push(`The key of ${nameOf(master)} is weak: ${weakness}.`);
  const { fingerprint, userId, validity } = standingOf(observer, master, userIds);
  if (isValid(validity) || fingerprint === ownWorkingKey(observer)) return userId;
  const reason = whyNotValid(observer, found, userId);
  const best = standingOf(observer, master);
  const other = isValid(best.validity) ? ` It is valid only under another name: ${best.userId}.` : '';
  if (validity === 'marginal')
    check.warnings.push(`The key of ${userId} is only marginally valid. ${reason}${other}`);
  else
    check.doubts.push(
      `The key of ${userId} is not valid, so it may belong to someone else. ${reason}${other}`,
    );
  return userId;
}

/**
 * Where a name is less valid than its key is under another, a sentence that says so. To store such a key
 * by its fingerprint would lend the name that validity.
 */
export function borrowedValidity(observer: Observer, name: string, fingerprint: string): string | null {
  const userIds = namedUserIds(observer, name)
    .get(fingerprint)
    ?.map(({ text }) => text);
  const master = stateOf(observer, fingerprint);
  const [named, best] = [standingOf(observer, master, userIds), standingOf(observer, master)];
  const passes = ({ validity }: Signer): boolean => isValid(validity) || validity === 'marginal';
  if (passes(named) || !passes(best)) return null;
  return `The name ${named.userId} is not valid: its key is known to belong to ${best.userId}.`;
}

function addSelf(observer: Observer, check: RecipientCheck): void {
  const own = ownWorkingKey(observer);
  if (own === null || check.recipients.some(({ master }) => master.facts.fingerprint === own)) return;
  try {
    const found = chooseKey(observer, stateOf(observer, own), 'encrypt');
    refuseIfDisabled(observer, found);
    // Among hidden recipients alone, one's own key would name the sender.
    const hidden = check.recipients.length > 0 && check.recipients.every((recipient) => recipient.hidden);
    check.recipients.push({ ...found, hidden, userId: nameOf(found.master) });
  } catch (error) {
    const failure = toFailure(error);
    if (check.recipients.length === 0) check.refusals.push(failure);
    else check.warnings.push(`You will not be able to read it yourself. ${failure.message}`);
  }
}

/** Resolves the names to keys, and says what speaks against each. */
export function checkRecipients(observer: Observer, audience: Audience): RecipientCheck {
  const check: RecipientCheck = { recipients: [], refusals: [], doubts: [], warnings: [] };
  const refusing = (group: string | undefined, work: () => void): void => {
    try {
      work();
    } catch (error) {
      const failure = toFailure(error);
      check.refusals.push(
        group ? { ...failure, message: `In the group "${group}": ${failure.message}` } : failure,
      );
    }
  };
  const add = (name: string, hidden: boolean): void => {
    const found = namedRecipient(observer, name);
    refuseIfDisabled(observer, found);
    const { master, key, userIds } = found;
    const picked = name === master.facts.fingerprint ? audience.pickedAs?.[name] : undefined;
    // Every name is judged, also a second one for the same key.
    const userId = judge(observer, { master, key, userIds: picked ? [picked] : userIds }, check);
    if (!check.recipients.some((recipient) => recipient.key.facts === key.facts))
      check.recipients.push({ master, key, hidden, userId });
  };
  // The hidden ones first: whoever is named both ways stays hidden.
  for (const [names, hidden] of [
    [audience.hidden, true],
    [audience.recipients, false],
  ] as const) {
    for (const given of names) {
      refusing(undefined, () => {
        for (const { name, group } of expand(observer, given)) refusing(group, () => add(name, hidden));
      });
    }
  }
  if (audience.toSelf && check.refusals.length === 0) addSelf(observer, check);
  return { ...check, doubts: [...new Set(check.doubts)], warnings: [...new Set(check.warnings)] };
}
