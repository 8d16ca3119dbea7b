import { KeygroveError } from '../../../shared/errors';
import { Tag } from '../pgp/packets';
import { MESSAGE_LIMITS } from './limits';
import { smallBody, type StreamedPacket } from './packet-stream';

function overLimit(subject: string, bytes: number): KeygroveError {
  return new KeygroveError('limit', `${subject} take more than ${bytes / 2 ** 20} MiB together, the limit.`);
}

/** What all the packets of one message may take together, in whichever layers they stand. */
export class PacketBudget {
  private packets = 0;
  private bytes = 0;
  private signatureBytes = 0;

  count(): void {
    const most = MESSAGE_LIMITS.packets;
    if (++this.packets > most)
      throw new KeygroveError('limit', `The message has more than ${most} packets, the limit.`);
  }

  /** The whole body of a packet that is not data. */
  async hold(packet: StreamedPacket): Promise<Buffer> {
    const { heldBytes, signatureBytes } = MESSAGE_LIMITS;
    const body = await smallBody(packet);
    this.bytes += body.length;
    if (packet.tag === Tag.signature) this.signatureBytes += body.length;
    if (this.signatureBytes > signatureBytes) throw overLimit("The message's signatures", signatureBytes);
    if (this.bytes > heldBytes) throw overLimit("The message's packets other than its data", heldBytes);
    return body;
  }
}
