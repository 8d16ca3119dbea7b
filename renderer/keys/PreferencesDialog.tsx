import { ArrowUp, Plus, X } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import {
  ALGORITHM_NAMES,
  DEFAULT_PREFERENCES,
  PREFERENCE_KINDS,
  type PreferenceKind,
  preferenceText,
} from '../../shared/preferences';
import { nameOf } from '../app';
import { Button, DetailsSection, FormDialog, IconButton, MenuButton, TextField } from '../design';
import { change, type KeyProps, PREFERENCE_TITLES } from './work';

interface RankingProps {
  kind: PreferenceKind;
  names: string[];
  onChange: (names: string[]) => void;
}

function Ranking({ kind, names, onChange }: RankingProps): ReactNode {
  const title = PREFERENCE_TITLES[kind];
  const unused = Object.values<string>(ALGORITHM_NAMES[kind]).filter(
    (name) => !names.includes(name) && name !== 'MD5',
  );
  const without = (name: string): string[] => names.filter((other) => other !== name);
  const additions = unused.sort().map((name) => ({ label: name, run: () => onChange([...names, name]) }));
  return (
    <DetailsSection
      title={title}
      actions={<MenuButton iconOnly icon={Plus} size="small" label={`Add to ${title}`} actions={additions} />}
    >
      <ol className="keys-ranking" aria-label={title}>
        {names.map((name, index) => (
          <li key={name}>
            <span className="grow truncate">{name}</span>
            <IconButton
              size="small"
              icon={ArrowUp}
              label={`Move ${name} up`}
              isDisabled={index === 0}
              onPress={() => onChange(without(name).toSpliced(index - 1, 0, name))}
            />
            <IconButton
              size="small"
              icon={X}
              label={`Remove ${name}`}
              onPress={() => onChange(without(name))}
            />
          </li>
        ))}
        {names.length === 0 && <li className="muted">None stated</li>}
      </ol>
    </DetailsSection>
  );
}

export function PreferencesDialog({ master, properties }: KeyProps): ReactNode {
  const [lists, setLists] = useState(properties.preferences);
  const [keyserver, setKeyserver] = useState(properties.keyserver ?? '');
  const request = { fingerprint: master.fingerprint, algorithms: preferenceText(lists), keyserver };
  return (
    <FormDialog
      size="large"
      title={`Preferences of ${nameOf(master)}`}
      description="What others should use when they encrypt to you, the most wanted first."
      submitLabel="Save preferences"
      secondary={<Button onPress={() => setLists(DEFAULT_PREFERENCES)}>Use the defaults</Button>}
      onSubmit={change('keys.setPreferences', request, 'Preferences saved')}
    >
      <div className="keys-rankings">
        {PREFERENCE_KINDS.map((kind) => (
          <Ranking
            key={kind}
            kind={kind}
            names={lists[kind]}
            onChange={(names) => setLists({ ...lists, [kind]: names })}
          />
        ))}
      </div>
      <TextField
        label="Preferred keyserver"
        description="Optional. Where others should look for updates of this key."
        placeholder="hkps://keys.example.org"
        value={keyserver}
        onChange={setKeyserver}
      />
    </FormDialog>
  );
}
