import { type Activity, UNWATCHED } from '../base/activity';
import { systemTime } from '../base/time';
import { Keyring } from '../keyring/keyring';
import type { Context } from './context';
import { SecretCache } from './secret-cache';

export interface OpenOptions extends Pick<Context, 'pinentry' | 'requester' | 'notify'>, Partial<Activity> {
  home: string;
  now?: () => number;
}

export async function openContext(options: OpenOptions): Promise<Context> {
  const { home, pinentry, requester, notify, now = systemTime } = options;
  const activity = {
    signal: options.signal ?? UNWATCHED.signal,
    progress: options.progress ?? UNWATCHED.progress,
  };
  const keyring = await Keyring.open(home, activity);
  for (const problem of keyring.snapshot.problems) {
    notify({ level: 'warning', message: `${problem} Check the keyring to mend it ("keygrove check").` });
  }
  const cache = new SecretCache();
  keyring.onChange(() => cache.sweep());
  return { keyring, cache, pinentry, requester, notify, now, ...activity };
}
