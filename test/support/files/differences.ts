// Where Keygrove accepts what gpg and sqop both refuse, by the names in docs/files.md, and how to undo each.
import { findArmorBlocks } from '../../../electron/core/intake/armor/blocks';
import { armor, type ArmorLabel } from '../../../electron/core/pgp/armor';
import { readPacket, Tag } from '../../../electron/core/pgp/packets';
import { parseSignature } from '../../../electron/core/pgp/signature';
import { withVersion } from './crafted';
import type { Box } from './mutations';
import { packet } from './packets';

export interface Difference {
  inText?(text: string): string;
  inLayer?(layer: Box[]): Box[];
}

const tagOf = (box: Box) => (Buffer.isBuffer(box) ? readPacket(box, 0).tag : null);
const isBody = (box: Box) => !Buffer.isBuffer(box) || tagOf(box) === Tag.literal;

/** The same signatures, each announced before the body and closed after it. */
function announceLeading(layer: Box[]): Box[] {
  const at = layer.findIndex((box) => tagOf(box) === Tag.signature);
  if (at < 0 || at > layer.findIndex(isBody)) return layer;
  const { type, hashId, algorithmId, issuerKeyId } = parseSignature(readPacket(layer[at] as Buffer, 0).body);
  const onePass = packet(
    Tag.onePassSignature,
    [3, type, hashId, algorithmId],
    Buffer.from(issuerKeyId, 'hex'),
    [1],
  );
  return announceLeading([...layer.with(at, onePass), layer[at]]);
}

/** The same signatures, in the layer of the literal data. */
function sinkSignatures(layer: Box[]): Box[] {
  const body = layer.find(isBody);
  if (!body || Buffer.isBuffer(body)) return layer;
  const isSigning = (box: Box) => tagOf(box) === Tag.signature || tagOf(box) === Tag.onePassSignature;
  const at = layer.indexOf(body);
  const inner = [
    ...layer.slice(0, at).filter(isSigning),
    ...body.inner,
    ...layer.slice(at).filter(isSigning),
  ];
  return layer
    .filter((box) => !isSigning(box))
    .map((box) => (box === body ? { ...body, inner: sinkSignatures(inner) } : box));
}

function withKnownVersion(box: Box): Box {
  const version = { [Tag.signature]: 4, [Tag.onePassSignature]: 3 }[tagOf(box)];
  return version ? withVersion(version, box as Buffer) : box;
}

/** They are undone in this order. */
export const DIFFERENCES = {
  'Mended armor around packets': {
    inText(text) {
      const blocks = findArmorBlocks(Buffer.from(text)).filter(({ data }) => data.length > 64);
      if (blocks.length !== 1 || text.includes('-----BEGIN PGP SIGNED MESSAGE-----\nHash')) return text;
      return armor(blocks[0].label as ArmorLabel, blocks[0].data);
    },
  },
  'Anything around a clear-signed block': {
    inText: (text) =>
      /^-----BEGIN PGP SIGNED MESSAGE-----\s+Hash: [^]*?^-----END PGP SIGNATURE-----/m
        .exec(text)?.[0]
        .concat('\n') ?? text,
  },
  'Packets that mean nothing': {
    inLayer: (layer) =>
      layer.filter((box) => tagOf(box) < 40 && tagOf(box) !== Tag.padding && tagOf(box) !== Tag.marker),
  },
  'A signature of an unknown version': { inLayer: (layer) => layer.map(withKnownVersion) },
  'A signature before its data': { inLayer: announceLeading },
  'A signature around a layer': { inLayer: sinkSignatures },
} satisfies Record<string, Difference>;
