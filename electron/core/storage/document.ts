import type { ZodType } from 'zod';
import { KeygroveError, toFailure } from '../../../shared/errors';
import { decodeText } from '../base/decode-text';
import { newerFormat } from './layout';

/** A small JSON file at the top of the home: `NAME.json`, with a `version` beside the schema's fields. */
export interface Document<Value extends object> {
  name: string;
  version: number;
  /** Gives every field a default: an absent file reads as `{}`. Use `z.looseObject`, to keep unknown fields. */
  schema: ZodType<Value>;
}

/** List the result in backup/all-documents.ts, so that `keygrove check` knows it. */
export function defineDocument<Value extends object>(name: string, schema: ZodType<Value>): Document<Value> {
  return { name, version: 1, schema };
}

export function documentPath({ name }: { name: string }): string {
  return `${name}.json`;
}

/** A second copy of what we last wrote, from which `keygrove check` restores a damaged document. */
export function sparePath({ name }: { name: string }): string {
  return `spare/${name}.json`;
}

export function damagedDocument(shownPath: string, cause: string): KeygroveError {
  return new KeygroveError(
    'damaged',
    `${shownPath} is damaged: ${cause}`,
    'Run "keygrove check" to restore it from its spare copy.',
  );
}

export function decodeDocument<Value extends object>(
  document: Document<Value>,
  bytes: Buffer | null,
  shownPath: string,
): Value {
  if (!bytes) return document.schema.parse({});
  let content: Record<string, unknown>;
  try {
    content = { ...(JSON.parse(decodeText(bytes)) as object) };
  } catch (error) {
    throw damagedDocument(shownPath, `it is not JSON (${toFailure(error).message}).`);
  }
  const { version, ...fields } = content;
  if (typeof version !== 'number') throw damagedDocument(shownPath, 'it has no version.');
  if (version > document.version) throw newerFormat(shownPath, version);
  const parsed = document.schema.safeParse(fields);
  if (parsed.success) return parsed.data;
  throw damagedDocument(
    shownPath,
    `"${parsed.error.issues[0]?.path.join('.')}" has a value that is not allowed.`,
  );
}

export function encodeDocument<Value extends object>(document: Document<Value>, value: Value): Buffer {
  const parsed = document.schema.safeParse(value);
  if (!parsed.success) {
    const issue = parsed.error.issues[0];
    throw new KeygroveError(
      'invalid-argument',
      `"${issue?.path.join('.')}" cannot take that value: ${issue?.message}.`,
    );
  }
  return Buffer.from(`${JSON.stringify({ version: document.version, ...parsed.data }, null, 2)}\n`);
}
