import { Copy, LockOpen } from 'lucide-react';
import { Fragment, type ReactNode, useState } from 'react';
import { describePacketSize, type PacketInfo, packetLines } from '../../shared/messages';
import { plural, visible } from '../../shared/text';
import { attempt, type CallArgs, copyText, useCloseDialog, useQuery } from '../app';
import { Button, Callout, Dialog, FailureCallout, formatCount, ProgressBar } from '../design';
import './files.css';

const ENCRYPTED_TAGS = [9, 18, 20];
const INDENT_PIXELS = 16;

function Packet({ packet }: { packet: PacketInfo }): ReactNode {
  const { depth, name, fields } = packet;
  return (
    <li
      className={depth > 0 ? 'packet packet-inner' : 'packet'}
      style={{ marginLeft: Math.max(0, depth - 1) * INDENT_PIXELS }}
    >
      <div className="packet-head">
        <strong>{name}</strong> <span className="muted small">{describePacketSize(packet)}</span>
      </div>
      {fields.length > 0 && (
        <dl>
          {fields.map(([label, value], index) => (
            <Fragment key={index}>
              <dt>{label}</dt>
              <dd className="mono">{visible(value)}</dd>
            </Fragment>
          ))}
        </dl>
      )}
    </li>
  );
}

export default function InspectDialog({
  name,
  source,
}: {
  name: string;
  source: CallArgs<'files.inspect'>['source'];
}): ReactNode {
  const close = useCloseDialog();
  const [decrypt, setDecrypt] = useState(false);
  const { value, failure, reload } = useQuery('files.inspect', { source, decrypt }, []);
  const packets = value?.packets ?? [];
  const isSealed = ENCRYPTED_TAGS.includes(packets.at(-1)?.tag ?? 0);
  const copy = (): Promise<void> =>
    copyText(`${packets.flatMap(packetLines).map(visible).join('\n')}\n`, 'Packet list');
  return (
    <Dialog
      size="large"
      title="Packets"
      description={value && !value.isCut ? `${plural(packets.length, 'packet')} in ${name}` : `In ${name}`}
      status={
        value || failure ? (
          <FailureCallout failure={failure ?? value?.failure} />
        ) : (
          <ProgressBar label="Reading" value={null} />
        )
      }
      footer={
        <>
          <div className="dialog-secondary">
            <Button icon={Copy} isDisabled={packets.length === 0} onPress={() => attempt(copy)}>
              Copy
            </Button>
          </div>
          {isSealed && (
            <Button icon={LockOpen} onPress={() => (decrypt ? reload() : setDecrypt(true))}>
              Look inside
            </Button>
          )}
          <Button autoFocus onPress={close}>
            Close
          </Button>
        </>
      }
    >
      {value?.isCut && (
        <Callout>
          These are the first {formatCount(packets.length)} packets. The command list-packets shows them all.
        </Callout>
      )}
      {packets.length > 0 && (
        <ol className="packets selectable" aria-label="Packets" tabIndex={0}>
          {packets.map((packet, index) => (
            <Packet key={index} packet={packet} />
          ))}
        </ol>
      )}
    </Dialog>
  );
}
