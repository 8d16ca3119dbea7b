import { type ReactNode, Suspense } from 'react';
import { openSettings, useNavigation } from '../app/navigation';
import { contributions } from '../app/registry';
import { Page, Tabs } from '../design';
import { Boundary } from '../frame/Boundary';
import { General } from './General';

export function Settings(): ReactNode {
  const current = useNavigation((navigation) => navigation.settingsSection);
  const sections = [
    { id: 'general', label: 'General', component: General },
    ...contributions('settings').flat(),
  ];
  const tabs = sections.map(({ id, label, component: Content }) => ({
    id,
    label,
    content: (
      <Boundary inline>
        <Suspense>
          <Content />
        </Suspense>
      </Boundary>
    ),
  }));
  return (
    <Page title="Settings">
      <Tabs aria-label="Settings" tabs={tabs} value={current} onChange={openSettings} />
    </Page>
  );
}
