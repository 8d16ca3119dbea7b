import type { Keyring } from '../keyring/keyring';
import { agentDocument, sshKeysDocument } from './documents';
import type { Lifetime } from './secret-cache';

export function ordinaryLifetime(keyring: Keyring): Lifetime {
  const { defaultCacheTtl, maxCacheTtl } = keyring.read(agentDocument);
  return { idle: defaultCacheTtl, max: maxCacheTtl };
}

export function sshLifetime(keyring: Keyring, materialId: string): Lifetime {
  const { defaultCacheTtlSsh, maxCacheTtlSsh } = keyring.read(agentDocument);
  const own = keyring.read(sshKeysDocument).keys[materialId]?.lifetime;
  return { idle: own || defaultCacheTtlSsh, max: maxCacheTtlSsh };
}

export function presetLifetime(keyring: Keyring): Lifetime {
  return { idle: Infinity, max: keyring.read(agentDocument).maxCacheTtl };
}
