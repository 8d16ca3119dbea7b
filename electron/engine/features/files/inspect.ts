import type { filesApi } from '../../../../shared/api/files';
import { toResult } from '../../../../shared/errors';
import type { PacketInfo } from '../../../../shared/messages';
import { listPackets } from '../../../core/files/inspect';
import { shownName, withInput } from '../../../core/intake/input';
import { serializeCertificate } from '../../../core/pgp/certificate';
import { chain, type Chunks } from '../../../core/streams/chunks';
import type { Grants, Handlers } from '../../feature';

const MOST_PACKETS = 1_000;

/** What was listed before a failure is kept: a damaged file is what people inspect. */
export function inspector(grants: Grants): Handlers<typeof filesApi>['files.inspect'] {
  return async ({ source, decrypt }, context) => {
    const packets: PacketInfo[] = [];
    const list = async (chunks: Chunks, subject: string): Promise<void> => {
      for await (const packet of listPackets(context, chunks, { subject, decrypt }))
        if (packets.push(packet) > MOST_PACKETS) return;
    };
    const listed = await toResult(() => {
      if ('text' in source) return list(chain(Buffer.from(source.text)), 'the text');
      if ('fingerprint' in source)
        return list(chain(serializeCertificate(context.keyring.certificate(source.fingerprint))), 'the key');
      const path = grants.path(source.file, 'read');
      return withInput(context, path, 'Reading', (chunks) => list(chunks, shownName(path)));
    });
    const failure = listed.ok || listed.error.code === 'cancelled' ? null : listed.error;
    return { packets: packets.slice(0, MOST_PACKETS), isCut: packets.length > MOST_PACKETS, failure };
  };
}
