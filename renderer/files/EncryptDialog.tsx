import { type ReactNode, useState } from 'react';
import type { EncryptionChoice, RecipientVerdict } from '../../shared/api/files';
import { visible } from '../../shared/text';
import { isOwn } from '../../shared/tree';
import { type CallOptions, nameOf, useMaster, useQuery, useTree } from '../app';
import { Callout, Checkbox, Disclosure, FailureCallout, FormDialog, type PickedAs, Stack } from '../design';
import { Recipients } from './Recipients';
import { NO_SIGNER, SignerSelect, useSigner } from './Signer';
import './files.css';

export interface EncryptDialogProps {
  title: string;
  description?: ReactNode;
  recipients?: string[];
  encrypt(encryption: EncryptionChoice, options: CallOptions): Promise<unknown>;
  /** Further fields under "More options". */
  options?: ReactNode;
  secondary?: ReactNode;
}

function Verdict({ refusals, doubts, warnings }: RecipientVerdict): ReactNode {
  const lines = (texts: string[]): ReactNode => texts.map((text) => <p key={text}>{visible(text)}</p>);
  return (
    <>
      {refusals.map((failure) => (
        <FailureCallout key={failure.message} failure={failure} />
      ))}
      {doubts.length > 0 && (
        <div role="alert">
          <Callout
            tone="warning"
            title={doubts.length === 1 ? 'A recipient is not valid' : 'Some recipients are not valid'}
          >
            {lines(doubts)}
          </Callout>
        </div>
      )}
      {warnings.length > 0 && <Callout tone="warning">{lines(warnings)}</Callout>}
    </>
  );
}

/** A key that was chosen in the tree was chosen by the name that its row shows. */
function asInTheTree(fingerprints: string[]): PickedAs {
  const { byFingerprint } = useTree.getState();
  return Object.fromEntries(
    fingerprints.flatMap(
      (id) =>
        byFingerprint
          .get(id)
          ?.userIds.slice(0, 1)
          .map(({ text }) => [id, text]) ?? [],
    ),
  );
}

/** Asks for whom and how, for files, the Notepad and the clipboard alike. */
export default function EncryptDialog({
  encrypt,
  options,
  recipients: given = [],
  ...dialog
}: EncryptDialogProps): ReactNode {
  const choices = useQuery('files.choices', {}).value;
  const working = useMaster(useTree((tree) => tree.workingKey));
  const self = working && isOwn(working) ? working : null;
  const signing = useSigner();
  const [{ recipients, pickedAs }, setPicked] = useState(() => ({
    recipients: given,
    pickedAs: asInTheTree(given),
  }));
  const [wantsSelf, setWantsSelf] = useState(true);
  const [passphrase, setPassphrase] = useState(false);
  const [hideRecipients, setHideRecipients] = useState(false);
  const [wantsSignature, setWantsSignature] = useState<boolean>();

  const toSelf = wantsSelf && self !== null;
  const signs = (wantsSignature ?? choices?.sign ?? false) && signing.signer !== null;
  const { value: verdict, failure } = useQuery('files.checkRecipients', { recipients, pickedAs, toSelf });
  const acceptDoubts = Boolean(verdict?.doubts.length);
  const signer = signs ? signing.signer : null;

  return (
    <FormDialog
      {...dialog}
      submitLabel={acceptDoubts ? 'Encrypt anyway' : 'Encrypt'}
      busyLabel="Waiting for the passphrase"
      canSubmit={verdict?.refusals.length === 0 && (verdict.keys > 0 || passphrase)}
      onSubmit={(call) =>
        encrypt({ recipients, pickedAs, toSelf, hideRecipients, passphrase, signer, acceptDoubts }, call)
      }
    >
      <Recipients
        choices={choices}
        value={recipients}
        pickedAs={pickedAs}
        onChange={(ids, names) => setPicked({ recipients: ids, pickedAs: names })}
      />
      <FailureCallout failure={failure} />
      {verdict && <Verdict {...verdict} />}
      <Stack>
        <Checkbox
          isSelected={toSelf}
          isDisabled={!self}
          onChange={setWantsSelf}
          description={
            self
              ? `So that you can read it too, as ${nameOf(self)}.`
              : 'You have no key of your own as the working key.'
          }
        >
          Encrypt to me
        </Checkbox>
        <Checkbox
          isSelected={passphrase}
          onChange={setPassphrase}
          description="Whoever knows it can read it, without a key. You choose it next."
        >
          Encrypt with a passphrase
        </Checkbox>
        <Checkbox
          isSelected={signs}
          isDisabled={signing.signer === null}
          onChange={setWantsSignature}
          description={signing.signer === null ? NO_SIGNER : 'Shows that it comes from you.'}
        >
          Sign
        </Checkbox>
        {signs && signing.signers.length > 1 && <SignerSelect {...signing} />}
      </Stack>
      <Disclosure title="More options">
        <Checkbox
          isSelected={hideRecipients}
          onChange={setHideRecipients}
          description="The message does not say which keys open it."
        >
          Hide the recipients
        </Checkbox>
        {options}
      </Disclosure>
    </FormDialog>
  );
}
