import * as z from 'zod';

/** One request of the window: a schema that checks its arguments, and the type of its result. */
export interface Call<Schema extends z.ZodType = z.ZodType, Value = unknown> {
  args: Schema;
  /** Carries the type only. */
  value?: Value;
}

export function takes<Schema extends z.ZodType>(args: Schema): { returns<Value>(): Call<Schema, Value> } {
  return { returns: () => ({ args }) };
}

export const nothing = z.strictObject({});
export const fingerprint = z.string().regex(/^(?:[0-9A-F]{40}|[0-9A-F]{64})$/);
export const longText = z.string().max(32 * 1024 * 1024);
export const shortText = z.string().max(4096);

/** The `id` of a {@link FileHandle}. */
export const fileId = z.string().max(64);

/** A file the user chose by a drop, a dialog or the command line. The window can name no other. */
export interface FileHandle {
  id: string;
  name: string;
  /** For display only: no call accepts a path. */
  folder: string;
  size: number;
  isFolder: boolean;
}

/** The arguments of a call about one key. */
export function onKey<Shape extends z.ZodRawShape>(
  shape: Shape,
): z.ZodObject<{ fingerprint: z.ZodString } & Shape> {
  return z.strictObject({ fingerprint, ...shape });
}

export const place = z.union([
  z.strictObject({ ghost: shortText }),
  z.strictObject({ master: fingerprint }),
  z.null(),
]);

/** `master` is null for a loose key. */
export const keyAddress = z.strictObject({ master: fingerprint.nullable(), fingerprint });

export const fingerprints = z.array(fingerprint).min(1);
