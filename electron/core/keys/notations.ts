import type { Undoable } from '../../../shared/activity';
import { KeygroveError } from '../../../shared/errors';
import { visible } from '../../../shared/text';
import { notationsIn, notationSubpacket, type Subpacket } from '../pgp/subpackets';
import type { Context } from '../secrets/context';
import { editKey } from './edit';
import { liveUserOf } from './parts';
import { type Change, inTurn, reissue, reissueUsers, replacingNotation } from './reissue';

const MAX_NOTATION_BYTES = 8192;

function splitNotation(text: string): [name: string, value: string | undefined] {
  const equals = text.indexOf('=');
  return equals < 0 ? [text.trim(), undefined] : [text.slice(0, equals).trim(), text.slice(equals + 1)];
}

/** "name@example.org=value". */
export function parseNotation(text: string): Subpacket {
  const [name, value] = splitNotation(text);
  if (value === undefined || !/^[!-~]+$/.test(name) || !/^[^@!][^@]*@[^@]*$/.test(name)) {
    throw new KeygroveError(
      'invalid-argument',
      `"${text}" is not a notation.`,
      'Write name@example.org=value: the name holds one "@" and no space.',
    );
  }
  if (visible(value) !== value)
    throw new KeygroveError(
      'invalid-argument',
      `The value of the notation ${name} holds control characters.`,
    );
  if (Buffer.byteLength(text) > MAX_NOTATION_BYTES)
    throw new KeygroveError('limit', `A notation can have ${MAX_NOTATION_BYTES} bytes at most.`);
  return notationSubpacket(name, value);
}

/** A name may have several values, as identity proofs do. */
function adding(text: string): Change {
  const notation = parseNotation(text);
  return (subpackets) => [...subpackets.filter(({ body }) => !body.equals(notation.body)), notation];
}

/** "name" for all its values, or "name=value" for that one. */
function removing(text: string, onFound: () => void): Change {
  const [name, value] = splitNotation(text);
  const removeOne: Change = (subpackets) =>
    subpackets.filter((subpacket) => {
      const [notation] = notationsIn([subpacket]);
      return notation?.name !== name || notation.value.toString() !== value;
    });
  return (subpackets) => {
    const kept = (value === undefined ? replacingNotation(name) : removeOne)(subpackets);
    if (kept.length < subpackets.length) onFound();
    return kept;
  };
}

export interface NotationRequest {
  fingerprint: string;
  add?: string[];
  remove?: string[];
  /** Every live user ID unless given. */
  userIds?: string[];
}

export function editNotations(context: Context, request: NotationRequest): Promise<Undoable> {
  const { fingerprint, add = [], remove = [], userIds } = request;
  return editKey(context, fingerprint, 'change the notations of this key', (state) => {
    const unseen = new Set(remove);
    const change = inTurn(
      ...remove.map((text) => removing(text, () => unseen.delete(text))),
      ...add.map(adding),
    );
    const users = userIds?.map((text) => liveUserOf(state, text)) ?? state.userIds.filter(({ live }) => live);
    const onMaster = users.length === 0 || (!userIds && remove.length > 0 && state.facts.bindings.length > 0);
    const requireFound = (): Promise<object> =>
      unseen.size === 0
        ? Promise.resolve({})
        : Promise.reject(
            new KeygroveError('not-found', `The key has no notation ${[...unseen].join(', ')}.`),
          );
    return [
      ...(onMaster ? [reissue('master', change)] : []),
      ...reissueUsers(state, users, change),
      requireFound,
    ];
  });
}
