import { type ReactNode, useMemo, useState } from 'react';
import { visible } from '../../shared/text';
import type { Master } from '../../shared/tree';
import { useTree, workingMaster } from '../app';
import { Select, shortFingerprint } from '../design';
import { canSign } from './suitability';

export interface SignerChoice {
  /** The keys that can sign. */
  signers: Master[];
  /** The working key at first; null where no key can sign. */
  signer: string | null;
  setSigner(fingerprint: string): void;
}

export const NO_SIGNER = 'None of your keys can sign. Create one, or import your secret key.';

export function useSigner(): SignerChoice {
  const masters = useTree((tree) => tree.masters);
  const signers = useMemo(() => masters.filter(canSign), [masters]);
  const [chosen, setSigner] = useState(workingMaster()?.fingerprint);
  const signer = signers.find(({ fingerprint }) => fingerprint === chosen) ?? signers[0];
  return { signers, signer: signer?.fingerprint ?? null, setSigner };
}

export function SignerSelect({ signers, signer, setSigner }: SignerChoice): ReactNode {
  const options = signers.map(({ fingerprint, userIds, algorithm }) => ({
    value: fingerprint,
    label: visible(userIds[0]?.text ?? fingerprint),
    description: `${algorithm} ${shortFingerprint(fingerprint)}`,
  }));
  return <Select label="Sign as" options={options} value={signer} onChange={setSigner} />;
}
