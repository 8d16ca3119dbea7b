import * as z from 'zod';
import type { Undoable } from '../../../shared/activity';
import { KeygroveError } from '../../../shared/errors';
import { changeKeyring } from '../keyring/change';
import type { Context } from '../secrets/context';
import { defineDocument } from '../storage/document';

/** Named sets of recipients. A member is a fingerprint, or any other KEY name, which is resolved at each use. */
export const groupsDocument = defineDocument(
  'groups',
  z.looseObject({
    groups: z.array(z.looseObject({ name: z.string().min(1), members: z.array(z.string()) })).default([]),
  }),
);

export interface Group {
  name: string;
  members: string[];
}

const sameName = (first: string, second: string): boolean => first.toLowerCase() === second.toLowerCase();

export function listGroups({ keyring }: Pick<Context, 'keyring'>): Group[] {
  return keyring.read(groupsDocument).groups.map(({ name, members }) => ({ name, members }));
}

export function findGroup(context: Pick<Context, 'keyring'>, name: string): Group | undefined {
  return listGroups(context).find((group) => sameName(group.name, name.trim()));
}

function noSuchGroup(name: string): KeygroveError {
  return new KeygroveError('not-found', `There is no group "${name}".`);
}

/** Stores a new group, or one in place of the group named `replaces`. */
export async function saveGroup(context: Context, group: Group, replaces: string | null): Promise<Undoable> {
  const [name, members] = [group.name.trim(), [...new Set(group.members)]];
  if (name === '') throw new KeygroveError('invalid-argument', 'A group needs a name.');
  if (members.length === 0) throw new KeygroveError('invalid-argument', 'A group needs at least one member.');
  const { undoToken } = await changeKeyring(context, (transaction) =>
    transaction.edit(groupsDocument, ({ groups }) => {
      const earlier = groups.find((each) => replaces !== null && sameName(each.name, replaces));
      if (groups.some((each) => each !== earlier && sameName(each.name, name)))
        throw new KeygroveError('exists', `There is a group "${name}" already.`);
      if (earlier) Object.assign(earlier, { name, members });
      else groups.push({ name, members });
    }),
  );
  return { undoToken };
}

export async function deleteGroup(context: Context, name: string): Promise<Undoable> {
  const { undoToken } = await changeKeyring(context, (transaction) =>
    transaction.edit(groupsDocument, ({ groups }) => {
      const index = groups.findIndex((group) => sameName(group.name, name.trim()));
      if (index < 0) throw noSuchGroup(name);
      groups.splice(index, 1);
    }),
  );
  return { undoToken };
}
