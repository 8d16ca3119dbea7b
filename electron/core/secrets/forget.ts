import type { Context } from './context';
import { agentDocument } from './documents';

/** Forgets everything where the setting says so, and where it cannot be read. */
export function forgetOn(
  { keyring, cache }: Context,
  setting: 'forgetOnSuspend' | 'forgetOnScreenLock',
): void {
  try {
    if (!keyring.read(agentDocument)[setting]) return;
  } catch {
    // The next request reports the damage.
  }
  cache.clear();
}

/** Someone who works through a remote login leaves the desktop idle, so what they typed lately stays. */
export function forgetIfIdle({ keyring, cache }: Context, idleSeconds: number): void {
  const { forgetAfterIdle } = keyring.read(agentDocument);
  if (forgetAfterIdle === 0 || idleSeconds < forgetAfterIdle) return;
  cache.forget(({ typedAt }) => Date.now() - typedAt >= forgetAfterIdle * 1000);
}

/** Locks one entry, and with it the keys that its passphrase would open again unasked. */
export function forgetEntry({ cache }: Context, id: string): void {
  const chosen = cache.list().find((entry) => entry.id === id);
  cache.forget(({ owner, passphrase }) => owner === chosen?.owner && passphrase === chosen.passphrase);
}
