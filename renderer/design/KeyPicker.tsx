import { ChevronsUpDown, type LucideIcon, Search, X } from 'lucide-react';
import { type ReactNode, Suspense, use, useEffect, useEffectEvent, useState } from 'react';
import * as Aria from 'react-aria-components';
import { foldForSearch, visible } from '../../shared/text';
import type { Master } from '../../shared/tree';
import { nameOf, nearestUserId } from '../app/items';
import { contributions } from '../app/registry';
import { compileSearch } from '../app/search';
import { refreshTree, useMaster, useTree } from '../app/tree';
import { IconButton } from './Button';
import { FieldFrame, type FieldProps, fieldRoot } from './Field';
import { formatCount } from './format';
import { NestBadge, ValidityBadge } from './KeyBadges';
import { Avatar, KeyLabel } from './KeyLabel';
import './menu.css';

/** The list stays quick at any size of keyring by showing only this many matches. */
const MOST_MATCHES = 30;

/** A choice that is not a master, such as a group. */
export interface PickerExtra {
  id: string;
  label: string;
  description?: string;
  icon: LucideIcon;
}

interface PickerProps extends FieldProps {
  'aria-label'?: string;
  placeholder?: string;
  autoFocus?: boolean;
  isDisabled?: boolean;
  /** Masters that fail it are not listed. */
  filter?(master: Master): boolean;
  /** A master with a reason is listed last with that reason, and cannot be picked. */
  refusal?(master: Master): string | null;
  /** Listed first. Picking one passes its `id` on like a fingerprint. */
  extras?: readonly PickerExtra[];
  /** Offers to look up an address that no key here has. */
  lookUp?: boolean;
}

function Standing({ master }: { master: Master }): ReactNode {
  const [primary] = master.userIds;
  return (
    <>
      {primary && <ValidityBadge validity={primary.validity} />}
      <NestBadge level={nearestUserId(master)?.nestLevel ?? null} />
    </>
  );
}

function ExtraLabel({ extra }: { extra: PickerExtra }): ReactNode {
  return (
    <span className="key-label">
      <Avatar icon={extra.icon} look="dashed" />
      <span className="key-label-lines">
        <span className="truncate user-id-name">{visible(extra.label)}</span>{' '}
        <span className="truncate muted small">{visible(extra.description ?? '')}</span>
      </span>
    </span>
  );
}

/** What the user has typed, or null for nothing. Each keystroke and each pick makes a new object. */
interface Draft {
  text: string | null;
}

interface PickerInputProps {
  placeholder: string;
  draft: Draft;
  /** False where the list would only cover the offer of a look-up. */
  wantsList: boolean;
  /** Takes an Enter that has no option to choose. */
  onEnter?: () => void;
}

/** Opens the list on a click and on typing, and closes it after a pick. */
function PickerInput({ placeholder, draft, wantsList, onEnter }: PickerInputProps): ReactNode {
  const state = use(Aria.ComboBoxStateContext);
  const follow = useEffectEvent((text: string | null) => {
    if (text !== null && wantsList) state?.open(null, 'input');
    else state?.setOpen(false);
  });
  useEffect(() => follow(draft.text), [draft]);
  return (
    <Aria.Input
      placeholder={placeholder}
      onFocus={(event) => event.currentTarget.select()}
      onClick={() => wantsList && state?.open(null, 'manual')}
      onKeyDownCapture={(event) => {
        const hasOption = state?.isOpen && state.selectionManager.focusedKey !== null;
        if (event.key !== 'Enter' || !onEnter || hasOption) return;
        event.preventDefault();
        event.stopPropagation();
        onEnter();
      }}
    />
  );
}

interface KeyComboProps extends PickerProps {
  hidden: readonly string[];
  /** What the field shows while nothing is typed. */
  restingText: string;
  /** So that an address typed just before pressing a form's button is not left out. */
  picksOnBlur?: boolean;
  onPick(id: string): void;
}

function KeyCombo({
  label,
  description,
  placeholder = 'Name, address or fingerprint',
  filter,
  refusal,
  extras = [],
  lookUp,
  hidden,
  restingText,
  picksOnBlur,
  onPick,
  ...props
}: KeyComboProps): ReactNode {
  const masters = useTree((tree) => tree.masters);
  const [draft, setDraft] = useState<Draft>({ text: null });
  const search = draft.text?.trim() ?? '';
  const matches = compileSearch(search);
  const matching = matches ? masters.filter(matches) : masters;
  const listed = matching.filter(
    (master) => !hidden.includes(master.fingerprint) && (filter?.(master) ?? true),
  );
  const usable = refusal ? listed.filter((master) => !refusal(master)) : listed;
  const refused = refusal && usable.length < MOST_MATCHES ? listed.filter((master) => refusal(master)) : [];
  const shown = [...usable, ...refused].slice(0, MOST_MATCHES);
  const shownExtras = extras.filter(
    (extra) => !hidden.includes(extra.id) && foldForSearch(extra.label).includes(foldForSearch(search)),
  );
  const [LookUp] = contributions('LookUp');
  const offersLookUp = lookUp && LookUp && matching.length === 0 && /^[^\s@]+@[^\s@]+\.[^\s@]+$/.test(search);

  const pick = (id: string): void => {
    setDraft({ text: null });
    onPick(id);
  };
  // Among several matches the user must choose, and half-typed text never submits the form.
  const pickSoleMatch = (): void => {
    const [first, ...others] = [...shownExtras.map(({ id }) => id), ...usable.map((one) => one.fingerprint)];
    if (first !== undefined && others.length === 0) pick(first);
  };

  return (
    <>
      <Aria.ComboBox
        {...props}
        {...fieldRoot(props)}
        value={null}
        onChange={(id) => id !== null && pick(String(id))}
        inputValue={draft.text ?? restingText}
        onInputChange={(text) => setDraft({ text })}
        onBlur={() => {
          if (picksOnBlur && search) pickSoleMatch();
          if (!offersLookUp) setDraft({ text: null });
        }}
        defaultFilter={() => true}
        menuTrigger="manual"
        allowsEmptyCollection
        allowsCustomValue
      >
        <FieldFrame label={label} description={description} error={props.error}>
          <Aria.Group className="input-box search-box">
            <Search aria-hidden className="muted" />
            <PickerInput
              placeholder={placeholder}
              draft={draft}
              wantsList={!offersLookUp}
              onEnter={search ? pickSoleMatch : undefined}
            />
            <Aria.Button className="input-button">
              <ChevronsUpDown aria-hidden />
            </Aria.Button>
          </Aria.Group>
        </FieldFrame>
        <Aria.Popover className="floating picker-list" placement="bottom end" offset={4} maxHeight={300}>
          <Aria.ListBox
            className="menu"
            renderEmptyState={() => <p className="picker-note">No key matches.</p>}
          >
            {shownExtras.map((extra) => (
              <Aria.ListBoxItem key={extra.id} id={extra.id} textValue={extra.label} className="menu-item">
                <ExtraLabel extra={extra} />
              </Aria.ListBoxItem>
            ))}
            {shown.map((master) => {
              const { fingerprint } = master;
              const reason = refusal?.(master);
              return (
                <Aria.ListBoxItem
                  key={fingerprint}
                  id={fingerprint}
                  textValue={nameOf(master)}
                  isDisabled={Boolean(reason)}
                  className="menu-item"
                >
                  <KeyLabel fingerprint={fingerprint} />
                  {reason ? <span className="picker-refusal">{reason}</span> : <Standing master={master} />}
                </Aria.ListBoxItem>
              );
            })}
          </Aria.ListBox>
          {listed.length > shown.length && (
            <p className="picker-note">
              {formatCount(listed.length - shown.length)} more. Type to narrow the list.
            </p>
          )}
        </Aria.Popover>
      </Aria.ComboBox>
      {offersLookUp && (
        <Suspense>
          <LookUp address={search} onFound={(found) => void refreshTree().then(() => pick(found))} />
        </Suspense>
      )}
    </>
  );
}

/** Picks one master, by its fingerprint. */
export function KeyPicker({
  value,
  onChange,
  ...props
}: PickerProps & { value: string | null; onChange(fingerprint: string): void }): ReactNode {
  const master = useMaster(value);
  const text = master?.userIds[0]?.text ?? props.extras?.find(({ id }) => id === value)?.label ?? value ?? '';
  return (
    <div className="picker">
      <KeyCombo {...props} hidden={[]} restingText={visible(text)} onPick={onChange} />
    </div>
  );
}

export interface MultiKeyPickerProps extends PickerProps {
  value: readonly string[];
  onChange(fingerprints: string[]): void;
  /** Drawn under a picked master, such as a warning that it is not valid. */
  note?(master: Master): ReactNode;
}

/** Picks several masters, and lists them under the field. */
export function MultiKeyPicker({ value, onChange, note, ...props }: MultiKeyPickerProps): ReactNode {
  const byFingerprint = useTree((tree) => tree.byFingerprint);
  const add = (id: string): void => onChange([...new Set([...value, id])]);
  return (
    <div className="picker">
      <KeyCombo {...props} hidden={value} restingText="" picksOnBlur onPick={add} />
      {value.length > 0 && (
        <ul className="list" aria-label="Chosen keys">
          {value.map((id) => {
            const master = byFingerprint.get(id);
            const extra = props.extras?.find((candidate) => candidate.id === id);
            return (
              <li key={id} className="list-row picker-row">
                <div className="picker-line">
                  {extra ? <ExtraLabel extra={extra} /> : <KeyLabel fingerprint={id} />}
                  {master && <Standing master={master} />}
                  <IconButton
                    icon={X}
                    size="small"
                    label={`Remove ${master ? nameOf(master) : visible(extra?.label ?? id)}`}
                    isDisabled={props.isDisabled}
                    onPress={() => onChange(value.filter((other) => other !== id))}
                  />
                </div>
                {master && note?.(master)}
              </li>
            );
          })}
        </ul>
      )}
    </div>
  );
}
