// Inserts, deletes, moves and repeats the lines of a text, or the packets in any layer of a message.
import fc from 'fast-check';
import { readPacket, Tag } from '../../../electron/core/pgp/packets';
import { compressed } from './packets';

export interface Edit {
  kind: 'insert' | 'delete' | 'move' | 'repeat' | 'join';
  from: number;
  to: number;
}

/** A packet, or a layer that is not yet compressed or encrypted. */
export type Box = Buffer | { wrap: 'compressed' | 'encrypted'; inner: Box[] };

export const anyEdits: fc.Arbitrary<Edit[]> = fc.noBias(
  fc.array(
    fc.record({
      kind: fc.constantFrom('insert', 'insert', 'delete', 'move', 'repeat', 'join'),
      from: fc.nat(9_999),
      to: fc.nat(9_999),
    }),
    { minLength: 1, maxLength: 3 },
  ),
);

const pick = <Item>(items: Item[], index: number) => items[index % items.length];

/** `join` puts a foreign line at the start or the end of another. */
export function editLines(text: string, edits: Edit[], foreign: string[]) {
  const lines = text.split('\n');
  for (const { kind, from, to } of edits) {
    const [at, line] = [from % lines.length, pick(lines, from)];
    if (kind === 'join') lines[at] = to < 5_000 ? pick(foreign, to) + line : line + pick(foreign, to);
    if (kind === 'delete' || kind === 'move') lines.splice(at, 1);
    if (kind !== 'delete' && kind !== 'join')
      lines.splice(to % (lines.length + 1), 0, kind === 'insert' ? pick(foreign, from) : line);
  }
  return lines.join('\n');
}

const layersOf = (layer: Box[]): Box[][] => [
  layer,
  ...layer.flatMap((box) => (Buffer.isBuffer(box) ? [] : layersOf(box.inner))),
];
const placesIn = (top: Box[], extra: number) =>
  layersOf(top).flatMap((layer) => Array.from({ length: layer.length + extra }, (_, at) => ({ layer, at })));
const copyOf = (box: Box): Box => (Buffer.isBuffer(box) ? box : { ...box, inner: box.inner.map(copyOf) });

/** Packets move between layers. `join` compresses a run of them into a new layer. */
export function editBoxes(top: Box[], edits: Edit[], foreign: Buffer[]) {
  for (const { kind, from, to } of edits) {
    const { layer, at } = pick(placesIn(top, 0), from) ?? { layer: top, at: 0 };
    const box = kind === 'insert' ? pick(foreign, from) : layer[at];
    if (!box) continue;
    if (kind === 'join') layer.splice(at, 0, { wrap: 'compressed', inner: layer.splice(at, 1 + (to % 3)) });
    if (kind === 'delete' || kind === 'move') layer.splice(at, 1);
    const target = pick(placesIn(top, 1), to);
    if (kind !== 'delete' && kind !== 'join') target.layer.splice(target.at, 0, copyOf(box));
  }
  return top;
}

export async function pack(boxes: Box[], encrypt: (inner: Buffer) => Promise<Buffer>): Promise<Buffer> {
  const packets = boxes.map(async (box) => {
    if (Buffer.isBuffer(box)) return box;
    const inner = await pack(box.inner, encrypt);
    return box.wrap === 'compressed' ? compressed(inner) : encrypt(inner);
  });
  return Buffer.concat(await Promise.all(packets));
}

export function mapLayers(layer: Box[], change: (layer: Box[]) => Box[]): Box[] {
  return change(
    layer.map((box) => (Buffer.isBuffer(box) ? box : { ...box, inner: mapLayers(box.inner, change) })),
  );
}

/** Each packet as "tag/first octet". */
export function describeBoxes(boxes: Box[]): string {
  const describe = (box: Box) => {
    if (!Buffer.isBuffer(box)) return `${box.wrap}(${describeBoxes(box.inner)})`;
    const { tag, body } = readPacket(box, 0);
    return `${tag}/${body[0]}${tag === Tag.literal ? `:${body.length}` : ''}${tag === Tag.signature && body[1] ? 't' : ''}`;
  };
  return boxes.map(describe).join(' ');
}
