/** The part of an OpenPGP import that ends in loose keys. */
import type { ImportEntry } from '../../../shared/api/exchange';
import { toFailure } from '../../../shared/errors';
import { isTag } from '../../../shared/key-formats';
import type { CertificateFacts } from '../certificates/facts';
import { signsBack } from '../keyring/loose/signatures';
import type { IncomingLoose, PlannedLoose } from '../loose/add';
import type { Certificate, Component } from '../pgp/certificate';
import type { ParsedKeyring } from '../pgp/parse-keyring';
import { isSecretPacket, parsePublicKey, toPublicPacket } from '../pgp/public-key';
import { protectionOf, unlockSecret } from '../pgp/secret-key';
import { readSignature } from '../pgp/signature';
import { notationsIn, USAGE_TAG_NOTATION } from '../pgp/subpackets';
import type { Rival } from './import-secrets';

const MOST_SIGNATURES = 100;

/** It cannot be verified without the master, and so counts as a note on the key. */
function claimedTag({ signatures }: Component): string | undefined {
  return signatures
    .flatMap((signature) => notationsIn(readSignature(signature)?.hashed ?? []))
    .filter(({ name }) => name === USAGE_TAG_NOTATION)
    .map(({ value }) => value.toString())
    .filter(isTag)
    .at(-1);
}

/** The subkeys that came without a master. */
export async function looseSubkeysOf(
  { looseSubkeys }: ParsedKeyring,
  { secrets, skipped }: { secrets: boolean; skipped: string[] },
): Promise<IncomingLoose[]> {
  const taken: IncomingLoose[] = [];
  for (const subkey of looseSubkeys) {
    const { packet, signatures } = subkey;
    const { fingerprint, bits, algorithm } = parsePublicKey(packet);
    try {
      if (bits === 0) throw new Error(`Its public-key algorithm (${algorithm}) is not supported.`);
      if (signatures.length > MOST_SIGNATURES)
        throw new Error(`It has ${signatures.length} signatures; the limit is ${MOST_SIGNATURES}.`);
      if (secrets && isSecretPacket(packet) && protectionOf(packet) === 'none')
        await unlockSecret(packet, '');
      taken.push({ packet: secrets ? packet : toPublicPacket(packet), signatures, tag: claimedTag(subkey) });
    } catch (error) {
      skipped.push(`Subkey ${fingerprint}: ${toFailure(error).message}`);
    }
  }
  return taken;
}

/** A subkey that signs back to the master it came with, while the master does not bind it, is filed there. */
export async function backSignedSubkeys(
  keys: readonly { entry: ImportEntry; certificate: Certificate; facts: CertificateFacts }[],
): Promise<IncomingLoose[]> {
  const found: IncomingLoose[] = [];
  for (const { certificate, facts } of keys.filter(({ entry }) => entry.status !== 'unchanged')) {
    const bound = new Set(facts.subkeys.map(({ position }) => position));
    for (const subkey of certificate.subkeys.filter((_, position) => !bound.has(position))) {
      if (await signsBack(subkey, certificate))
        found.push({ packet: subkey.packet, signatures: [], place: { master: certificate.fingerprint } });
    }
  }
  return found;
}

export function looseEntry({ key, filing, status, changes, newSecret, heldBy }: PlannedLoose): ImportEntry {
  return {
    fingerprint: heldBy?.subkey ?? key.fingerprint,
    userId: filing.comment ?? `${key.key.algorithm} key`,
    algorithm: key.key.algorithm,
    status,
    changes,
    newSecret,
    expired: false,
    revoked: false,
    loose: true,
  };
}

export function looseRivals({ key, rivals }: PlannedLoose): Rival[] {
  return rivals.map((packet) => ({
    fingerprint: key.fingerprint,
    certificate: null,
    secrets: new Map([[parsePublicKey(packet).fingerprint, packet]]),
  }));
}
