import type { ReactNode } from 'react';
import { useQuery } from '../app';
import { CodeBlock, DetailsSection } from '../design';
import type { Item } from '../feature';
import { addressOf, isForSsh } from './keys';

export function SshLine({ item }: { item: Item }): ReactNode {
  const { value } = useQuery('exchange.sshLines', isForSsh(item) ? { keys: [addressOf(item)] } : null);
  if (!value) return null;
  return (
    <DetailsSection title="SSH public key">
      <CodeBlock label="SSH public key" maxHeight={96}>
        {value}
      </CodeBlock>
    </DetailsSection>
  );
}
