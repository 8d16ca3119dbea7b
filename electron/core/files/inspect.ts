import { KeygroveError } from '../../../shared/errors';
import type { PacketInfo } from '../../../shared/messages';
import type { Context } from '../context';
import { PacketBudget } from '../pgp/message/budget';
import { ChunkReader, type Chunks } from '../pgp/message/chunks';
import { Incoming } from '../pgp/message/incoming';
import { inspectPackets } from '../pgp/message/inspect';
import { Layers } from '../pgp/message/layers';
import { layerOptions } from './opening';

/** The packets of any OpenPGP input. With `decrypt` it asks for what is needed to look inside. */
export async function* listPackets(
  context: Context,
  input: Chunks,
  { subject, decrypt }: { subject: string; decrypt: boolean },
): AsyncGenerator<PacketInfo> {
  const incoming = await Incoming.open(input);
  if (incoming.kind === null) throw new KeygroveError('malformed', 'It holds no OpenPGP data.');
  for await (const block of incoming.blocks()) {
    const layers = new Layers(layerOptions(context, subject, { allowUnprotected: true }));
    const isKeyring = incoming.kind === 'keyring';
    yield* inspectPackets(new ChunkReader(block), {
      layers,
      budget: new PacketBudget(),
      decrypts: decrypt,
      isKeyring,
    });
  }
}
