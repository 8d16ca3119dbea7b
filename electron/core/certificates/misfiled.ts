/** Revocations that lie in the file of another key, as after `cat ann.gpg ben.gpg ann.rev` in a home of old. */
import { keyIdOf } from '../../../shared/text';
import { type Certificate, componentsOf, extendCertificate, primaryKeyOf } from '../pgp/certificate';
import type { Packet } from '../pgp/packets';
import { isRevocation, readSignature } from '../pgp/signature';
import type { CertificateFacts } from './facts';
import { isForeignStray } from './strays';

export interface Misfiling {
  carrier: string;
  owner: string;
}

export function findMisfilings(all: ReadonlyMap<string, CertificateFacts>): Misfiling[] {
  return [...all.values()].flatMap(({ fingerprint: carrier, carriesFor }) =>
    carriesFor
      ? [...all.keys()]
          .filter((owner) => carriesFor.includes(keyIdOf(owner)))
          .map((owner) => ({ carrier, owner }))
      : [],
  );
}

export function misfiledIn(carrier: Certificate, owner: string): Packet[] {
  const primary = primaryKeyOf(carrier);
  return componentsOf(carrier).flatMap(({ packet: part, signatures }) =>
    signatures.filter((packet) => {
      const signature = readSignature(packet);
      const isOwners = signature?.issuerKeyId === keyIdOf(owner) && isRevocation(signature.type);
      return isOwners && isForeignStray(signature, primary, part);
    }),
  );
}

/** Only signatures are added, so every part keeps its position. */
export function withMisfiled(owner: Certificate, carriers: readonly Certificate[]): Certificate {
  return extendCertificate(owner, {
    direct: carriers.flatMap((carrier) => misfiledIn(carrier, owner.fingerprint)),
  });
}
