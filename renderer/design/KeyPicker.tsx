import { ChevronsUpDown, type LucideIcon, Search, X } from 'lucide-react';
import { type ReactNode, type Ref, Suspense, use, useEffect, useEffectEvent, useRef, useState } from 'react';
import * as Aria from 'react-aria-components';
import { foldForSearch, visible } from '../../shared/text';
import type { Master, UserId } from '../../shared/tree';
import { identityOf, nameOf } from '../app/items';
import { contributions } from '../app/registry';
import { compileSearch } from '../app/search';
import { refreshTree, useMaster, useTree } from '../app/tree';
import { Button, IconButton } from './Button';
import { FieldFrame, type FieldProps, fieldRoot } from './Field';
import { formatCount } from './format';
import { NestBadge, ValidityBadge } from './KeyBadges';
import { Avatar, KeyLabel } from './KeyLabel';
import { Row } from './Layout';
import { userIdFor } from './picked-user-id';
import { describeUnresolved } from './picker-problem';
import { useSubmitCheck } from './submit-checks';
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

function Standing({ userId }: { userId: UserId | undefined }): ReactNode {
  return (
    <>
      {userId && <ValidityBadge validity={userId.validity} />}
      <NestBadge level={userId?.nestLevel ?? null} />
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
  ref: Ref<HTMLInputElement>;
  placeholder: string;
  draft: Draft;
  /** False where the list would only cover the offer of a look-up. */
  wantsList: boolean;
  /** Whether the list holds several choices, and so is the next step after Enter. */
  isAmbiguous: boolean;
  /** Takes an Enter that has no option to choose. */
  onEnter?: () => void;
}

/** Opens the list on a click and on typing, and closes it after a pick. */
function PickerInput({
  ref,
  placeholder,
  draft,
  wantsList,
  isAmbiguous,
  onEnter,
}: PickerInputProps): ReactNode {
  const state = use(Aria.ComboBoxStateContext);
  const follow = useEffectEvent((text: string | null) => {
    if (text !== null && wantsList) state?.open(null, 'input');
    else state?.setOpen(false);
  });
  useEffect(() => follow(draft.text), [draft]);
  return (
    <Aria.Input
      ref={ref}
      placeholder={placeholder}
      onFocus={(event) => event.currentTarget.select()}
      onClick={() => wantsList && state?.open(null, 'manual')}
      onKeyDownCapture={(event) => {
        const hasOption = state?.isOpen && state.selectionManager.focusedKey !== null;
        if (event.key !== 'Enter' || !onEnter || hasOption) return;
        event.preventDefault();
        event.stopPropagation();
        if (isAmbiguous) state?.open(null, 'manual');
        else state?.setOpen(false);
        onEnter();
      }}
    />
  );
}

interface KeyComboProps extends PickerProps {
  hidden: readonly string[];
  /** What the field shows while nothing is typed. */
  restingText: string;
  /** `userId` is the one that a master was shown under. */
  onPick(id: string, userId: string | undefined): void;
}

/** A message that appeared during a click would move the button from under the pointer. */
function afterClick(work: () => void): void {
  if (document.querySelector(':active'))
    window.addEventListener('pointerup', () => setTimeout(work), { once: true, capture: true });
  else work();
}

/** Typed text is never dropped, nor taken for a choice: it stays, and stops its dialog until it is resolved. */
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
  onPick,
  ...props
}: KeyComboProps): ReactNode {
  const masters = useTree((tree) => tree.masters);
  const [draft, setDraft] = useState<Draft>({ text: null });
  const [flagged, setFlagged] = useState<Draft>();
  const input = useRef<HTMLInputElement>(null);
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

  const choices = [
    ...shownExtras.map(({ id, label: name }) => ({ id, name: visible(name) })),
    ...usable
      .slice(0, 2)
      .map((master) => ({ id: master.fingerprint, name: identityOf(userIdFor(master, search)?.text).name })),
  ];
  const sole = search && choices.length === 1 ? choices[0] : undefined;
  const isUnresolved = draft.text !== null && search !== restingText.trim();
  const problem =
    isUnresolved && flagged === draft
      ? describeUnresolved(search, {
          usable: shownExtras.length + usable.length,
          refused: refused.map((master) => `${nameOf(master)}: ${refusal?.(master)}`),
          isChosen: matching.some(({ fingerprint }) => hidden.includes(fingerprint)),
          isKnown: matching.length > 0,
        })
      : null;
  const error = problem ?? props.error;

  const clear = (): void => setDraft({ text: null });
  const pick = (id: string): void => {
    const master = useTree.getState().byFingerprint.get(id);
    clear();
    onPick(id, master && userIdFor(master, search)?.text);
  };
  const thenFocus = (work: () => void) => (): void => {
    work();
    input.current?.focus();
  };
  useSubmitCheck(() => {
    if (!isUnresolved) return true;
    setFlagged(draft);
    input.current?.closest('details')?.setAttribute('open', '');
    input.current?.focus();
    return false;
  });

  return (
    <>
      <Aria.ComboBox
        {...props}
        {...fieldRoot({ ...props, error })}
        value={null}
        onChange={(id) => id !== null && pick(String(id))}
        inputValue={draft.text ?? restingText}
        onInputChange={(text) => setDraft({ text })}
        onBlur={() => afterClick(() => setFlagged(draft))}
        defaultFilter={() => true}
        menuTrigger="manual"
        allowsEmptyCollection
        allowsCustomValue
      >
        <FieldFrame label={label} description={description} error={error} announcesError>
          <Aria.Group className="input-box search-box">
            <Search aria-hidden className="muted" />
            <PickerInput
              ref={input}
              placeholder={placeholder}
              draft={draft}
              wantsList={!offersLookUp}
              isAmbiguous={choices.length > 1}
              onEnter={isUnresolved ? () => (sole ? pick(sole.id) : setFlagged(draft)) : undefined}
            />
            <Aria.Button className="input-button">
              <ChevronsUpDown aria-hidden />
            </Aria.Button>
          </Aria.Group>
        </FieldFrame>
        <Aria.Popover className="floating picker-list" placement="bottom end" offset={4} maxHeight={300}>
          {problem && choices.length > 1 && <p className="picker-note picker-problem">{problem}</p>}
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
              const userId = userIdFor(master, search);
              return (
                <Aria.ListBoxItem
                  key={fingerprint}
                  id={fingerprint}
                  textValue={identityOf(userId?.text).name}
                  isDisabled={Boolean(reason)}
                  className="menu-item"
                >
                  <KeyLabel fingerprint={fingerprint} userId={userId?.text} />
                  {reason ? <span className="picker-refusal">{reason}</span> : <Standing userId={userId} />}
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
      {(problem || offersLookUp) && (
        <Row gap={1} wrap className={problem ? 'picker-remedies' : 'picker-offer'}>
          {offersLookUp && (
            <Suspense>
              <LookUp address={search} onFound={(found) => void refreshTree().then(() => pick(found))} />
            </Suspense>
          )}
          {problem && sole && (
            <Button size="small" onPress={thenFocus(() => pick(sole.id))}>
              <span className="truncate">Choose {sole.name}</span>
            </Button>
          )}
          {problem && (
            <Button size="small" onPress={thenFocus(clear)}>
              {restingText ? 'Keep the earlier choice' : 'Clear the text'}
            </Button>
          )}
        </Row>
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
      <KeyCombo {...props} hidden={[]} restingText={visible(text)} onPick={(id) => onChange(id)} />
    </div>
  );
}

/** By fingerprint, the user ID under which a master was picked. */
export type PickedAs = Readonly<Record<string, string>>;

export interface MultiKeyPickerProps extends PickerProps {
  value: readonly string[];
  /** A master that it leaves out shows its most valid user ID. */
  pickedAs: PickedAs;
  onChange(fingerprints: string[], pickedAs: PickedAs): void;
  /** Drawn under a picked master, such as a warning that it is not valid. */
  note?(master: Master, userId: UserId | undefined): ReactNode;
}

/** Picks several masters, and lists them under the field. */
export function MultiKeyPicker({
  value,
  pickedAs,
  onChange,
  note,
  ...props
}: MultiKeyPickerProps): ReactNode {
  const byFingerprint = useTree((tree) => tree.byFingerprint);
  const add = (id: string, userId: string | undefined): void =>
    onChange([...new Set([...value, id])], userId === undefined ? pickedAs : { ...pickedAs, [id]: userId });
  const remove = (id: string): void =>
    onChange(
      value.filter((other) => other !== id),
      Object.fromEntries(Object.entries(pickedAs).filter(([other]) => other !== id)),
    );
  return (
    <div className="picker">
      <KeyCombo {...props} hidden={value} restingText="" onPick={add} />
      {value.length > 0 && (
        <ul className="list" aria-label="Chosen keys">
          {value.map((id) => {
            const master = byFingerprint.get(id);
            const extra = props.extras?.find((candidate) => candidate.id === id);
            const userId =
              master && (master.userIds.find(({ text }) => text === pickedAs[id]) ?? userIdFor(master));
            return (
              <li key={id} className="list-row picker-row">
                <div className="picker-line">
                  {extra ? <ExtraLabel extra={extra} /> : <KeyLabel fingerprint={id} userId={userId?.text} />}
                  {master && <Standing userId={userId} />}
                  <IconButton
                    icon={X}
                    size="small"
                    label={`Remove ${master ? identityOf(userId?.text).name : visible(extra?.label ?? id)}`}
                    isDisabled={props.isDisabled}
                    onPress={() => remove(id)}
                  />
                </div>
                {master && note?.(master, userId)}
              </li>
            );
          })}
        </ul>
      )}
    </div>
  );
}
