import type { ReactNode } from 'react';
import { visible } from '../../shared/text';
import { attempt, call, useQuery } from '../app';
import { Button, FailureCallout, List, Section, SettingRow } from '../design';
import { CountRow, DurationRow, SwitchRow } from './setting-rows';
import './agent.css';

const PROMPT_TIMEOUTS = [30, 60, 120, 300, 600];
const NOT_KEPT = 'Do not keep';

async function choosePatternFile(): Promise<void> {
  const [file] = await call('shell.chooseFiles', { title: 'Choose a pattern file', kind: 'file' });
  if (file) await call('agent.setPatternFile', { file: file.id });
}

function PatternRow({ path }: { path: string }): ReactNode {
  return (
    <SettingRow
      label="Pattern file"
      description={
        path ? (
          <span className="mono selectable">{visible(path)}</span>
        ) : (
          'Words and expressions to rule out, as gpg-check-pattern reads them.'
        )
      }
    >
      {path && (
        <Button variant="ghost" onPress={() => attempt(() => call('agent.setPatternFile', { file: null }))}>
          Use none
        </Button>
      )}
      <Button onPress={() => attempt(choosePatternFile)}>Choose file…</Button>
    </SettingRow>
  );
}

export default function PassphraseSettings(): ReactNode {
  const { value: settings, failure } = useQuery('agent.settings', {});
  if (!settings) return <FailureCallout failure={failure} />;
  return (
    <>
      <Section title="How long a key stays unlocked">
        <List>
          <DurationRow
            settings={settings}
            name="defaultCacheTtl"
            label="After its last use"
            zero={NOT_KEPT}
          />
          <DurationRow
            settings={settings}
            name="maxCacheTtl"
            label="At most"
            description="From when the passphrase was typed."
            zero={NOT_KEPT}
          />
          <DurationRow
            settings={settings}
            name="defaultCacheTtlSsh"
            label="For SSH, after its last use"
            zero={NOT_KEPT}
          />
          <DurationRow settings={settings} name="maxCacheTtlSsh" label="For SSH, at most" zero={NOT_KEPT} />
          <SwitchRow
            settings={settings}
            name="ignoreCacheForSigning"
            label="Ask for every OpenPGP signature"
            description="Even where the key is unlocked."
          />
        </List>
      </Section>
      <Section title="Forget passphrases">
        <List>
          <SwitchRow settings={settings} name="forgetOnSuspend" label="When the computer sleeps" />
          <SwitchRow
            settings={settings}
            name="forgetOnScreenLock"
            label="When the screen locks"
            description="Where the desktop reports it."
          />
          <DurationRow
            settings={settings}
            name="forgetAfterIdle"
            label="When the computer is idle for"
            zero="Never"
          />
        </List>
      </Section>
      <Section title="Rules for new passphrases">
        <List>
          <CountRow settings={settings} name="minPassphraseLen" label="Fewest characters" />
          <CountRow
            settings={settings}
            name="minPassphraseNonalpha"
            label="Fewest digits, spaces or symbols"
          />
          <PatternRow path={settings.checkPassphrasePattern} />
          <CountRow
            settings={settings}
            name="maxPassphraseDays"
            label="Days until a change is due"
            description="0 is never."
          />
          <SwitchRow
            settings={settings}
            name="enforcePassphraseConstraints"
            label="Enforce these rules"
            description="Takes away “Take it anyway”, “Later” and keys without a passphrase."
          />
        </List>
      </Section>
      <Section title="Prompts">
        <List>
          <DurationRow
            settings={settings}
            name="pinentryTimeout"
            label="Deny an unanswered prompt after"
            zero="Never"
            choices={PROMPT_TIMEOUTS}
          />
        </List>
      </Section>
    </>
  );
}
