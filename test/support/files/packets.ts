// Builds messages packet by packet, for forms that no tool here writes.
import { deflateRawSync } from 'node:zlib';
import { generateKey } from '../../../electron/core/keys/generate';
import { makePacket, Tag } from '../../../electron/core/pgp/packets';
import type { Context } from '../../../electron/core/secrets/context';
import { unlockKey } from '../../../electron/core/secrets/unlock';
import { testContext } from '../context';
import { usable } from '../usable-key';

export const packet = (tag: number, ...parts: (Uint8Array | number[])[]) =>
  makePacket(tag, Buffer.concat(parts.map((part) => Buffer.from(part)))).raw;

export const literal = (data: Uint8Array | string, name = '', format = 'b') =>
  packet(Tag.literal, Buffer.from(format), [name.length], Buffer.from(name), [0, 0, 0, 0], Buffer.from(data));

export const compressed = (data: Buffer) => packet(Tag.compressed, [1], deflateRawSync(data));

export async function newKey(context: Context, name: string, options = {}) {
  const request = {
    userId: `${name} <${name.toLowerCase()}@example.org>`,
    algorithm: 'ed25519',
    expire: 'never',
    v6: false,
  };
  return (await generateKey(context, { ...request, ...options })).fingerprint;
}

/** A home whose working key has no passphrase. */
export async function homeOf(name: string, options = {}, settings: Parameters<typeof testContext>[0] = {}) {
  const context = await testContext(settings);
  return { ...context, fingerprint: await newKey(context, name, options) };
}

export async function secretOf(context: Context, master: string) {
  return usable((await unlockKey(context, { master }, { purpose: 'test', use: 'sign' })).key);
}
