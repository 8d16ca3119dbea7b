import { ShieldCheck } from 'lucide-react';
import { lazy } from 'react';
import { useQuery } from '../app';
import type { Feature } from '../feature';

const AgentView = lazy(() => import('./AgentView'));
const AgentSettings = lazy(() => import('./AgentSettings'));
const PassphraseSettings = lazy(() => import('./PassphraseSettings'));
const SshDetails = lazy(() => import('./SshDetails'));

function useUnlockedCount(): number {
  return useQuery('agent.status', {}, ['agent.changed']).value?.unlocked.length ?? 0;
}

export const agent: Feature = {
  views: [
    { name: 'agent', label: 'Agent', icon: ShieldCheck, component: AgentView, useCount: useUnlockedCount },
  ],
  settings: [
    { id: 'agent', label: 'Agent', component: AgentSettings },
    { id: 'passphrases', label: 'Passphrases', component: PassphraseSettings },
  ],
  Details: ({ item }) =>
    (item.kind === 'subkey' || item.kind === 'loose') &&
    item.subkey.secret === 'present' &&
    item.subkey.sshFingerprint ? (
      <SshDetails sshFingerprint={item.subkey.sshFingerprint} />
    ) : null,
};
