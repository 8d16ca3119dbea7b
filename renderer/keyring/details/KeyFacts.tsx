import type { ReactNode } from 'react';
import { isUndated } from '../../../shared/key-formats';
import { groupFingerprint, keyIdOf } from '../../../shared/text';
import type { Key, SecretState } from '../../../shared/tree';
import { Fact, Facts, Fingerprint, formatDate, Stack } from '../../design';

const SECRET_STATES: Record<SecretState, string> = {
  present: 'Here, under a passphrase',
  absent: 'Not here',
  offline: 'Kept offline',
  card: 'On a smartcard',
};

export function capitalise(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

function expiry({ expires }: Key, masterExpires: string | null | undefined): string {
  if (masterExpires && (expires === null || expires > masterExpires)) {
    return `${formatDate(masterExpires)}, with its master`;
  }
  return expires === null ? 'Never' : formatDate(expires);
}

export interface KeyFactsProps {
  of: Key;
  /** A key from an SSH or PEM file has no creation time or expiry of its own to show. */
  isLoose?: boolean;
  version?: number;
  /** A subkey ends then at the latest. */
  masterExpires?: string | null;
  /** Further `Fact`s. */
  children?: ReactNode;
}

export function KeyFacts({ of, isLoose, version, masterExpires, children }: KeyFactsProps): ReactNode {
  return (
    <Stack>
      <Fingerprint value={of.fingerprint} />
      <Facts>
        <Fact label="Algorithm">
          {of.algorithm}
          {version !== undefined && <span className="muted"> · version {version}</span>}
        </Fact>
        {!isLoose && (
          <Fact label="Key ID">
            <span className="mono">{groupFingerprint(keyIdOf(of.fingerprint))}</span>
          </Fact>
        )}
        {of.usage.length > 0 && <Fact label="Usage">{capitalise(of.usage.join(', '))}</Fact>}
        {!isUndated(of) && <Fact label="Created">{formatDate(of.created)}</Fact>}
        {(!isLoose || of.expires !== null) && (
          <Fact label={of.expired ? 'Expired' : 'Expires'}>{expiry(of, masterExpires)}</Fact>
        )}
        <Fact label="Secret key">
          {of.unprotected ? 'Here, with no passphrase' : SECRET_STATES[of.secret]}
        </Fact>
        {children}
      </Facts>
    </Stack>
  );
}
