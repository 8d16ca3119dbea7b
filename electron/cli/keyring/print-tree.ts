import { keyIdOf } from '../../../shared/text';
import { type Key, LINK_ARROWS, type Master, type Subkey, type Tree } from '../../../shared/tree';

const SECRET_NOTES = { present: 'secret', offline: 'secret offline', card: 'secret on a card', absent: null };

/** The tags end the line, where a glance or a `grep` finds them. */
function keyLine(parts: (string | null | false | undefined)[], key: Key): string {
  const notes = [
    key.unprotected ? 'secret without passphrase' : SECRET_NOTES[key.secret],
    key.weakness && 'weak',
  ];
  const tags = [key.flaw && '[Unusable]', key.expired && '[Expired]', key.revoked && '[Revoked]'].filter(
    Boolean,
  );
  return [[...parts, ...notes].filter(Boolean).join('  '), ...tags].join(' ');
}

function subkeyLine(subkey: Subkey): string {
  const { link, algorithm, fingerprint, usage, tag, loose } = subkey;
  const start = `    ${LINK_ARROWS[link].padEnd(3)} ${algorithm} ${keyIdOf(fingerprint)}`;
  const claims = loose?.claimedBy.length ? `claimed by ${loose.claimedBy.map(keyIdOf).join(' and ')}` : null;
  const merged = loose && (link === 'bound' || link === 'cross') && 'merged';
  return keyLine(
    [start, usage.join(','), tag, loose?.comment && `(${loose.comment})`, claims, merged],
    subkey,
  );
}

function masterLines(master: Master, workingKey: string | null): string[] {
  const { userIds, algorithm, fingerprint, disabled, subkeys } = master;
  const title = [userIds[0]?.text ?? '(no user ID)', ` ${algorithm} ${fingerprint}`];
  return [
    keyLine([...title, fingerprint === workingKey && 'working key', disabled && 'disabled'], master),
    ...userIds.map(({ text, nestLevel, revoked, validity }) => {
      const verdict = validity === 'unknown' ? '' : `  validity: ${validity}`;
      return `    signed (${nestLevel ?? 'oo'}): ${text}${revoked ? ' [Revoked]' : verdict}`;
    }),
    ...subkeys.map(subkeyLine),
    ...[master.flaw ?? [], master.straySignatures ?? []].flat().map((text) => `    note: ${text}`),
  ];
}

export function treeLines({ workingKey, masters, ghosts, orphans }: Tree): string[] {
  return [
    ...masters.flatMap((master) => masterLines(master, workingKey)),
    ...ghosts.flatMap(({ userId, subkeys, candidates }) => [
      `${userId}   ghost${candidates.length > 0 ? `  (same user ID: ${candidates.join(', ')}; certify it to hop)` : ''}`,
      ...subkeys.map(subkeyLine),
    ]),
    ...(orphans.length > 0 ? ['Orphans', ...orphans.map(subkeyLine)] : []),
  ];
}
