/** Finds the armor blocks in a text that is held whole. */
import { toUtf8Bytes } from '../../base/decode-text';
import { checksumOf, crc24, LINE_BYTES } from '../../pgp/armor';
import { type ArmorEvent, ArmorScanner, CLEARTEXT_LABEL } from './scanner';
import { hidesText, readingsOf, type Unwrap } from './wrappings';

export interface ArmorBlock {
  /** What follows "BEGIN PGP ". */
  label: string;
  /** What could be decoded; for a clear-signed block, its text. */
  data: Buffer;
  /** What is wrong with it, as a clause: "its END line is missing". */
  damage: string | null;
  /** The first thing in it that had to be dropped or mended. */
  repair?: string | null;
  /** How many BEGIN lines came before its own. */
  position: number;
}

function damageAtEnd(data: Buffer, end: ArmorEvent & { type: 'end' }): string | null {
  if (end.checksum !== null)
    return end.checksum === checksumOf(crc24(data))
      ? null
      : 'its checksum does not match, so a part is lost or changed';
  return end.hasEndLine ? null : 'it is cut short, and its END line is missing';
}

function scanBlocks(text: string, isWhole: boolean): Omit<Reading, 'unwrap'> {
  const scanner = new ArmorScanner();
  const events = [...scanner.push(text), ...(isWhole ? scanner.finish() : [])];
  const blocks: ArmorBlock[] = [];
  let open: (Omit<ArmorBlock, 'data'> & { parts: Buffer[] }) | null = null;
  let position = 0;
  for (const event of [...events, null]) {
    if (event?.type === 'begin') open = { label: event.label, damage: null, position: position++, parts: [] };
    else if (!open) continue;
    else if (event?.type === 'data') open.parts.push(event.bytes);
    else if (event?.type === 'damage') open.damage ??= event.cause;
    else {
      const { label, damage, parts } = open;
      const data = Buffer.concat(parts);
      // Prose that only mentions a BEGIN line is no block.
      if (data.length >= LINE_BYTES || event?.hasEndLine || (data.length > 0 && !damage))
        blocks.push({
          label,
          data,
          position: open.position,
          repair: event?.repair,
          damage: damage ?? (event && damageAtEnd(data, event)),
        });
      open = null;
    }
  }
  for (const [index, block] of blocks.entries()) {
    const lacksSignature =
      block.label === CLEARTEXT_LABEL && blocks[index + 1]?.position !== block.position + 1;
    if (isWhole && lacksSignature) block.damage ??= 'its signature is missing';
  }
  return { blocks, hasOuterText: scanner.hasOuterText || blocks.length < position };
}

export interface Reading {
  blocks: ArmorBlock[];
  unwrap: Unwrap;
  /** Whether anything but white space stands outside the blocks. */
  hasOuterText: boolean;
}

/**
 * Reads text (bytes, as Latin-1 characters) in whichever way gives whole blocks: as it is, or as mail or
 * a web page wraps it. Unless `isWhole`, the last block may go on after the text.
 */
export function bestReading(text: string, isWhole: boolean): Reading | null {
  let best: (Reading & { score: number }) | null = null;
  const tried = new Set<string>();
  for (const unwrap of readingsOf(text)) {
    const unwrapped = unwrap(text);
    if (tried.has(unwrapped) || !unwrapped.includes('PGP')) continue;
    tried.add(unwrapped);
    const { blocks, ...scanned } = scanBlocks(unwrapped, isWhole);
    const reading = { blocks, unwrap, hasOuterText: scanned.hasOuterText || hidesText(unwrap) };
    const intact = blocks.filter(({ damage }) => damage === null).length;
    if (blocks.length === 0) continue;
    if (intact === blocks.length) return reading;
    if (!best || intact > best.score) best = { ...reading, score: intact };
  }
  return best;
}

/** Every armor block in a text file, whatever its encoding and whatever stands around the blocks. */
export function findArmorBlocks(bytes: Buffer): ArmorBlock[] {
  const blocksIn = (text: Buffer): ArmorBlock[] => bestReading(text.toString('latin1'), true)?.blocks ?? [];
  return blocksIn(toUtf8Bytes(bytes)).flatMap((block) =>
    block.label === CLEARTEXT_LABEL ? [block, ...blocksIn(block.data)] : block,
  );
}
