import type { ReactNode } from 'react';
import * as Aria from 'react-aria-components';
import { classes } from './classes';
import './layout.css';

export interface TabsProps {
  'aria-label': string;
  tabs: readonly { id: string; label: string; content: ReactNode }[];
  /** Without it the tabs keep their own state. */
  value?: string;
  onChange?(id: string): void;
  className?: string;
}

export function Tabs({ 'aria-label': label, tabs, value, onChange, className }: TabsProps): ReactNode {
  return (
    <Aria.Tabs
      className={classes('tabs', className)}
      selectedKey={value}
      onSelectionChange={(id) => onChange?.(String(id))}
    >
      <Aria.TabList aria-label={label} className="tab-list">
        {tabs.map((tab) => (
          <Aria.Tab key={tab.id} id={tab.id} className="tab">
            {tab.label}
          </Aria.Tab>
        ))}
      </Aria.TabList>
      {tabs.map((tab) => (
        <Aria.TabPanel key={tab.id} id={tab.id} className="tab-panel">
          {tab.content}
        </Aria.TabPanel>
      ))}
    </Aria.Tabs>
  );
}
