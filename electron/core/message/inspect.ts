import { toResult } from '../../../shared/errors';
import type { PacketInfo } from '../../../shared/messages';
import { toIsoTime } from '../base/time';
import { Tag } from '../pgp/packets';
import { type ChunkReader, drain } from '../streams/chunks';
import type { PacketBudget } from './budget';
import { compressionName, encryptedDataFields, packetFields, packetName } from './describe-packet';
import { isEncryptedData } from './encrypted-data';
import type { KeyPacket, Layers } from './layers';
import { readPackets, smallBody } from './packet-stream';
import { readLiteralHeader } from './read-message';

export interface Inspection {
  layers: Layers;
  budget: PacketBudget;
  decrypts: boolean;
  /** A keyring is of any length, so its own packets are outside the budget. */
  isKeyring: boolean;
}

/** Lists packets as they come, also those inside compressed data and, with `decrypts`, inside encrypted data. */
export async function* inspectPackets(
  reader: ChunkReader,
  inspection: Inspection,
  depth = 0,
): AsyncGenerator<PacketInfo> {
  const { layers, budget, decrypts, isKeyring } = inspection;
  const inside = (inner: ChunkReader): AsyncGenerator<PacketInfo> =>
    inspectPackets(inner, inspection, depth + 1);
  const keyPackets: KeyPacket[] = [];
  for await (const packet of readPackets(reader)) {
    const { tag, offset, length, body } = packet;
    const head = { depth, offset, tag, name: packetName(tag), length };
    const isKeyPacket = tag === Tag.publicKeySessionKey || tag === Tag.passphraseSessionKey;
    const isFree = isKeyring && depth === 0 && !isKeyPacket;
    if (!isFree) budget.count();
    if (tag === Tag.compressed) {
      const algorithm = await body.uint(1);
      yield {
        ...head,
        fields: [['algorithm', compressionName(algorithm)]],
      };
      yield* layers.decompressed(algorithm, body, inside);
    } else if (isEncryptedData(tag)) {
      yield { ...head, fields: encryptedDataFields(tag, await body.peek(4)) };
      if (decrypts) yield* layers.decrypted(keyPackets.splice(0), packet, inside);
    } else if (tag === Tag.literal) {
      const { format, name, date } = await readLiteralHeader(body);
      const size = `${await drain(body)} bytes`;
      yield {
        ...head,
        fields: [
          ['format', format],
          ['name', name],
          ['date', date ? toIsoTime(date) : 'none'],
          ['content', size],
        ],
      };
    } else if (tag === Tag.userAttribute || tag === Tag.padding) {
      yield { ...head, fields: [] };
    } else {
      const bytes = await (isFree ? smallBody(packet) : budget.hold(packet));
      if (decrypts && isKeyPacket) keyPackets.push({ tag, body: bytes });
      const fields = await toResult(() => packetFields(tag, bytes));
      yield { ...head, fields: fields.ok ? fields.value : [['unreadable', fields.error.message]] };
    }
  }
}
