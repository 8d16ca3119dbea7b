import { KeygroveError } from '../../../shared/errors';
import { deleteGroup, findGroup, listGroups, saveGroup } from '../../core/files/groups';
import { borrowedValidity } from '../../core/files/recipients';
import { describeMatch, findKeys, selectMaster } from '../../core/keyring/select';
import { buildTree } from '../../core/keyring/tree';
import type { Session } from '../session/session';
import { printJson, printLines } from '../terminal/output';

export function list({ context }: Session, _args: string[], { json }: { json?: boolean }): void {
  const groups = listGroups(context);
  if (json) return printJson(groups);
  const describe = (member: string): string => {
    const [match, ...others] = findKeys(buildTree(context), member);
    if (match && others.length === 0) return describeMatch(match);
    return match || findGroup(context, member) ? member : `${member}  (not in the keyring)`;
  };
  printLines(
    groups.flatMap(({ name, members }) => [name, ...members.map((member) => `    ${describe(member)}`)]),
  );
}

/** Members are stored by fingerprint, so that a key imported later cannot take one's place. */
export async function add({ context, confirm }: Session, [name = '', ...keys]: string[]): Promise<void> {
  const group = findGroup(context, name);
  const added = keys.map((key) => selectMaster(context, key).fingerprint);
  for (const [index, key] of keys.entries()) {
    const doubt = borrowedValidity(context, key, added[index] ?? '');
    if (doubt) await confirm(`${doubt}\nAdd that key anyway?`);
  }
  const members = [...(group?.members ?? []), ...added];
  await saveGroup(context, { name: group?.name ?? name, members }, group?.name ?? null);
}

export async function remove({ context }: Session, [name = '', ...keys]: string[]): Promise<void> {
  const group = findGroup(context, name);
  if (!group || keys.length === 0) {
    await deleteGroup(context, name);
    return;
  }
  const leaving = keys.map((key) => {
    const member = group.members.includes(key) ? key : selectMaster(context, key).fingerprint;
    if (group.members.includes(member)) return member;
    throw new KeygroveError('not-found', `"${key}" is not in the group "${group.name}".`);
  });
  const members = group.members.filter((member) => !leaving.includes(member));
  if (members.length === 0) await deleteGroup(context, name);
  else await saveGroup(context, { name: group.name, members }, group.name);
}
