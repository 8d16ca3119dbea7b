import { utimesSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeAll, beforeEach, describe, expect, test, vi } from 'vitest';
import { AgentService } from '../../../electron/core/agent/service';
import { listSshKeys, setSshKeyOptions } from '../../../electron/core/agent/ssh/keys';
import { addLooseKey } from '../../../electron/core/loose/add';
import { unlockSecret } from '../../../electron/core/pgp/secret-key';
import { forgetEntry, forgetIfIdle, forgetOn } from '../../../electron/core/secrets/forget';
import { listLooseSecrets } from '../../../electron/core/secrets/loose-secrets';
import { SecretCache } from '../../../electron/core/secrets/secret-cache';
import { unlockKey, type UnlockRequest, unlockStored } from '../../../electron/core/secrets/unlock';
import { secretKeyPath } from '../../../electron/core/storage/layout';
import type { AgentSettings } from '../../../shared/agent-settings';
import { configure, PASSPHRASE, userContext } from '../../support/agent';
import { importBytes } from '../../support/context';
import { Gpg } from '../../support/gpg';

const DAY = 86_400;
let master: string;
let secretKeys: Buffer;

beforeAll(async () => {
  const gpg = new Gpg(PASSPHRASE);
  master = await gpg.generate('Alice <alice@example.org>');
  secretKeys = (await gpg.ok(['--export-secret-keys'])).bytes;
});

beforeEach(() => void vi.useFakeTimers({ toFake: ['Date'] }));
afterEach(() => void vi.useRealTimers());

const pass = (seconds: number) => vi.setSystemTime(Date.now() + seconds * 1000);

async function alice(settings: Partial<AgentSettings> = {}) {
  const { context, user, notices } = await userContext();
  await importBytes(context, secretKeys);
  await configure(context, settings);
  const [, subkey] = context.keyring.secrets(master).keys();
  const unlock = (use: UnlockRequest['use'], key = master, signal = context.signal) =>
    unlockKey({ ...context, signal }, { master, key }, { purpose: 'test', use });
  /** Whether a use, so many seconds from now, asks the user. */
  const asksAfter = async (seconds: number, use: UnlockRequest['use'] = 'sign', key = master) => {
    pass(seconds);
    const before = user.prompts.length;
    await unlock(use, key);
    return user.prompts.length > before;
  };
  return { context, user, notices, subkey, unlock, asksAfter };
}

describe('lifetimes', () => {
  test('600 s, renewed on use, and 7200 s at most', async () => {
    const { asksAfter } = await alice();
    expect([await asksAfter(0), await asksAfter(599), await asksAfter(599), await asksAfter(600)]).toEqual([
      true,
      false,
      false,
      true,
    ]);
    for (let use = 0; use < 14; use++) expect(await asksAfter(500)).toBe(false);
    expect([await asksAfter(199), await asksAfter(1)]).toEqual([false, true]);
  });

  test("SSH has its own, and a key's lifetime replaces it", async () => {
    const { context, asksAfter } = await alice({ maxCacheTtlSsh: 3000 });
    expect([await asksAfter(0, 'ssh'), await asksAfter(1799, 'ssh'), await asksAfter(1201, 'ssh')]).toEqual([
      true,
      false,
      true,
    ]);
    await setSshKeyOptions(context, [listSshKeys(context)[0].id], { lifetime: 60 });
    expect([await asksAfter(59, 'ssh'), await asksAfter(60, 'ssh')]).toEqual([false, true]);
  });

  test('the longer SSH lifetime does not serve other uses', async () => {
    const { asksAfter, subkey } = await alice();
    await asksAfter(0, 'ssh');
    expect(await asksAfter(700, 'decrypt', subkey)).toBe(true);
    await asksAfter(1800, 'ssh');
    expect(await asksAfter(700, 'sign')).toBe(true);
  });

  test("a sibling's passphrase saves a prompt, and does not stretch the maximum", async () => {
    const { asksAfter, subkey } = await alice({ maxCacheTtl: 700 });
    await asksAfter(0);
    expect([await asksAfter(500, 'decrypt', subkey), await asksAfter(200, 'decrypt', subkey)]).toEqual([
      false,
      true,
    ]);
  });

  test('ignore-cache-for-signing concerns signatures alone', async () => {
    const { asksAfter } = await alice({ ignoreCacheForSigning: true });
    const asked = [
      await asksAfter(0, 'manage'),
      await asksAfter(0),
      await asksAfter(0),
      await asksAfter(0, 'manage'),
    ];
    expect(asked).toEqual([true, true, true, false]);
  });

  test('a shortened setting applies at once, 0 keeps nothing, and a clock set back forgets', async () => {
    const { context, asksAfter } = await alice();
    await asksAfter(0);
    expect(await asksAfter(-60)).toBe(true);
    await configure(context, { defaultCacheTtl: 0 });
    await configure(context, { defaultCacheTtl: 600 });
    expect(await asksAfter(0)).toBe(true);
  });

  test('a timer drops a secret that nobody asks for', () => {
    vi.useFakeTimers();
    const [cache, changed] = [new SecretCache(), vi.fn()];
    cache.put({
      id: 'a',
      owner: 'a',
      passphrase: 'x',
      typedAt: Date.now(),
      lifetime: () => ({ idle: 25, max: 99 }),
    });
    cache.onChange(changed);
    vi.advanceTimersByTime(24_999);
    expect(changed).not.toHaveBeenCalled();
    vi.advanceTimersByTime(1);
    expect([changed.mock.calls.length, vi.getTimerCount()]).toEqual([1, 0]);
  });
});

describe('forgetting', () => {
  test('follows the settings for suspend and idleness', async () => {
    const { context, asksAfter } = await alice({ forgetOnSuspend: false, forgetAfterIdle: 300 });
    await asksAfter(0);
    forgetOn(context, 'forgetOnSuspend');
    forgetIfIdle(context, 9999);
    pass(300);
    forgetIfIdle(context, 299);
    expect(await asksAfter(0)).toBe(false);
    forgetIfIdle(context, 300);
    expect(await asksAfter(0)).toBe(true);
    forgetOn(context, 'forgetOnScreenLock');
    expect(await asksAfter(0)).toBe(true);
  });

  test('an agent without a desktop notices a suspend by the jump of the clock', async () => {
    const { context, asksAfter } = await alice();
    await asksAfter(0);
    vi.useRealTimers();
    vi.useFakeTimers({ toFake: ['Date', 'setInterval', 'clearInterval', 'performance'] });
    const service = new AgentService(context, { host: 'command-line' });
    vi.advanceTimersByTime(60_000);
    expect(service.status().unlocked).toHaveLength(1);
    pass(60);
    vi.advanceTimersByTime(2_000);
    expect(service.status().unlocked).toEqual([]);
    service.stop();
  });

  test('a locked key is not opened again through its sibling', async () => {
    const { context, asksAfter, subkey } = await alice();
    await asksAfter(0);
    await asksAfter(0, 'decrypt', subkey);
    forgetEntry(context, context.cache.list()[0].id);
    expect(await asksAfter(0)).toBe(true);
  });
});

describe('shared prompts', () => {
  test('keys of one master share a prompt, even where nothing is cached for the same key', async () => {
    const { user, unlock, subkey, context } = await alice();
    await Promise.all([unlock('sign'), unlock('decrypt', subkey), unlock('sign')]);
    await configure(context, { defaultCacheTtl: 0 });
    await Promise.all([unlock('sign'), unlock('sign')]);
    expect(user.prompts).toHaveLength(2);
  });

  test('a cancel denies all who waited, and is logged', async () => {
    const { user, unlock, context } = await alice();
    user.reply = () => ({ outcome: 'cancel' });
    const results = await Promise.allSettled([unlock('sign'), unlock('sign'), unlock('sign')]);
    expect([results.map(({ status }) => status), user.prompts.length]).toEqual([
      Array(3).fill('rejected'),
      1,
    ]);
    expect(context.cache.log.recent).toMatchObject([{ outcome: 'denied', count: 3, fingerprint: master }]);
  });

  test('where the asking client leaves, the next one asks; one that only waits can leave too', async () => {
    const { user, unlock } = await alice();
    const [first, third] = [new AbortController(), new AbortController()];
    user.reply = () => (user.prompts.length === 1 ? undefined : PASSPHRASE);
    const results = Promise.allSettled([
      unlock('sign', master, first.signal),
      unlock('sign'),
      unlock('sign', master, third.signal),
    ]);
    third.abort();
    first.abort();
    expect((await results).map(({ status }) => status)).toEqual(['rejected', 'fulfilled', 'rejected']);
  });

  test('prompts carry the time-out, and the log holds no passphrase', async () => {
    const { user, unlock, context } = await alice({ pinentryTimeout: 30 });
    await unlock('sign');
    expect(user.prompts[0].timeoutSeconds).toBe(30);
    expect(JSON.stringify(context.cache.log.recent)).not.toContain(PASSPHRASE);
  });
});

describe('max-passphrase-days', () => {
  const NEW = 'battery staple';

  test('counts from when the secret was stored, and the change can be put off', async () => {
    const { context, user, unlock } = await alice();
    const stored = Date.now() / 1000 - 29.5 * DAY;
    utimesSync(join(context.keyring.home, secretKeyPath(master)), stored, stored);
    await configure(context, { maxPassphraseDays: 30 });
    user.reply = ({ kind }) => (kind === 'confirm' ? { outcome: 'declined' } : PASSPHRASE);
    await unlock('sign');
    pass(DAY);
    await unlock('sign');
    expect(user.prompts.map(({ kind }) => kind)).toEqual(['passphrase', 'passphrase', 'confirm']);
    expect(user.prompts[2]).toMatchObject({
      description: expect.stringContaining('30 days'),
      declineLabel: 'Later',
    });
  });

  test('enforced, a key is unusable until all keys with that passphrase have a new one', async () => {
    const { context, user, unlock, asksAfter, subkey } = await alice({
      maxPassphraseDays: 1,
      enforcePassphraseConstraints: true,
    });
    pass(2 * DAY);
    const answers = [PASSPHRASE, { outcome: 'cancel' } as const, PASSPHRASE, '', PASSPHRASE, NEW];
    user.reply = () => answers.shift();
    await expect(unlock('sign')).rejects.toThrow('Cancelled');
    expect((await unlock('sign')).passphrase).toBe(NEW);
    expect(user.prompts.at(-1).error).toBe('That is the old passphrase.');
    expect([await asksAfter(0), await asksAfter(0, 'decrypt', subkey)]).toEqual([false, false]);
    for (const packet of context.keyring.secrets(master).values())
      expect(await unlockSecret(packet, PASSPHRASE)).toBeNull();
  });

  test('a loose key gets its new passphrase too', async () => {
    const [{ unlock, subkey }, { context, user }] = [await alice(), await userContext()];
    await addLooseKey(context, await unlock('manage', subkey));
    await configure(context, { maxPassphraseDays: 1 });
    pass(2 * DAY);
    user.reply = ({ kind }) => (kind === 'new-passphrase' ? NEW : PASSPHRASE);
    await unlockStored(context, listLooseSecrets(context.keyring)[0], { purpose: 'test', use: 'decrypt' });
    expect(await unlockSecret(listLooseSecrets(context.keyring)[0].packet, NEW)).not.toBeNull();
  });
});
