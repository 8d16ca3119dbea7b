/** The notation SPEC=file{SHELL_CMD}. This only reads it; what a SPEC names is looked up in slot.ts. */
import { KeygroveError } from '../../../shared/errors';
import { isTag, TAG_RULE } from '../../../shared/key-formats';

export type Spec =
  /** `TAG`, `orphan:TAG` */
  | { under: 'working-key' | 'orphans'; tag: string }
  /** `KEY/TAG`, `ghost:USER ID/TAG` */
  | { under: 'master' | 'ghost'; name: string; tag: string };

export interface SpecTarget {
  kind: 'spec';
  spec: Spec;
  path: string;
  command: string | null;
}

/** `fp:…=file`, `u:…=file`, `t:…=file` and `SHA256:…=file`. */
export interface KeyTarget {
  kind: 'key';
  name: string;
  path: string;
}

export type Target = SpecTarget | KeyTarget;

export function parseSpec(text: string): Spec | null {
  if (isTag(text)) return { under: 'working-key', tag: text };
  const orphanTag = /^orphans?:(.*)$/s.exec(text)?.[1];
  if (orphanTag !== undefined) return isTag(orphanTag) ? { under: 'orphans', tag: orphanTag } : null;
  const slash = text.lastIndexOf('/');
  const [holder, tag] = [text.slice(0, Math.max(slash, 0)), text.slice(slash + 1)];
  if (!isTag(tag) || /^(ghost:)?\s*$/.test(holder)) return null;
  return holder.startsWith('ghost:')
    ? { under: 'ghost', name: holder.slice('ghost:'.length), tag }
    : { under: 'master', name: holder, tag };
}

export function formatSpec(spec: Spec): string {
  if (!('name' in spec)) return spec.under === 'orphans' ? `orphan:${spec.tag}` : spec.tag;
  return `${spec.under === 'ghost' ? 'ghost:' : ''}${spec.name}/${spec.tag}`;
}

function splitCommand(argument: string, text: string): { path: string; command: string | null } {
  const open = text.endsWith('}') ? text.indexOf('{') : -1;
  const [path, command] = open < 0 ? [text, null] : [text.slice(0, open), text.slice(open + 1, -1)];
  if (path === '') throw new KeygroveError('invalid-argument', `"${argument}" names no file after the "=".`);
  if (command?.trim() === '')
    throw new KeygroveError('invalid-argument', `"${argument}" has an empty command.`);
  return { path, command };
}

/** null for an argument that is a plain FILE or KEY. A user ID may hold "=", so each one is tried in turn. */
export function parseTarget(argument: string): Target | null {
  if (/^(?:\.{0,2}[\\/]|~|[A-Za-z]:[\\/])/.test(argument)) return null;
  for (let at = argument.indexOf('=', 1); at > 0; at = argument.indexOf('=', at + 1)) {
    const [left, right] = [argument.slice(0, at), argument.slice(at + 1)];
    // An SSH fingerprint can hold "/", and can be written with its padding.
    const isSshFingerprint = /^(?:fp:)?SHA256:[A-Za-z0-9+/]{43}=?$/.test(left);
    if (isSshFingerprint && (right === '' || right.startsWith('='))) continue;
    const spec = isSshFingerprint ? null : parseSpec(left);
    if (spec) return { kind: 'spec', spec, ...splitCommand(argument, right) };
    if (!isSshFingerprint && !/^(?:fp|u|t):./s.test(left)) continue;
    const { path, command } = splitCommand(argument, right);
    if (command === null) return { kind: 'key', name: left, path };
    throw new KeygroveError('invalid-argument', `"${left}" names a whole key, which no command can create.`);
  }
  if (!/^(?:ghost|orphans?):.*=/s.test(argument)) return null;
  throw new KeygroveError(
    'invalid-argument',
    `"${argument}" is not a SPEC=file.`,
    `Write ghost:USER ID/TAG=file or orphan:TAG=file. ${TAG_RULE}`,
  );
}
