import type { Context } from '../core/secrets/context';

type Handler<Args, Value> = (args: Args, context: Context) => Promise<Value>;

/** Makes handlers that load their part of the core at the first call, which keeps it off the launch path. */
export function withLazyCore<Core>(
  load: () => Promise<Core>,
): <Args, Value>(
  handle: (core: Core, args: Args, context: Context) => Value | Promise<Value>,
) => Handler<Args, Value> {
  return (handle) => async (args, context) => handle(await load(), args, context);
}
