import { KeygroveError } from '../../../shared/errors';
import type { PacketInfo } from '../../../shared/messages';
import { Incoming } from '../intake/incoming';
import { PacketBudget } from '../message/budget';
import { inspectPackets } from '../message/inspect';
import { Layers } from '../message/layers';
import type { Context } from '../secrets/context';
import { ChunkReader, type Chunks } from '../streams/chunks';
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
