import { Duplex } from 'node:stream';
import fc from 'fast-check';
import { Connection } from '../../electron/core/agent/sockets/connection';

/** `share` is the part of FUZZ_RUNS that a slower property gets. */
export function fuzzSettings(share = 1) {
  return { seed: 4251, numRuns: Math.ceil(Number(process.env.FUZZ_RUNS ?? 1000) * share) };
}

/** A sample with a few bytes overwritten, put in or taken out, and now and then cut short. */
export function damaged(samples: readonly Buffer[]) {
  const edit = fc.tuple(fc.nat(), fc.nat(2), fc.uint8Array({ maxLength: 2 }));
  const cut = fc.option(fc.nat(), { freq: 2 });
  return fc
    .tuple(fc.constantFrom(...samples), fc.array(edit, { maxLength: 3 }), cut)
    .map(([sample, edits, end]) => {
      const edited = edits.reduce((bytes, [position, removed, added]) => {
        const at = position % (bytes.length + 1);
        return Buffer.concat([bytes.subarray(0, at), added, bytes.subarray(at + removed)]);
      }, sample);
      return end === null ? edited : edited.subarray(0, end % (4 * edited.length + 1));
    });
}

/** Feeds a server the bytes in pieces of `step`, and returns all that it wrote. */
export async function feed(serve: (connection: Connection) => Promise<void>, bytes: Buffer, step: number) {
  const written: Buffer[] = [];
  let offset = 0;
  const stream = new Duplex({
    read() {
      const piece = bytes.subarray(offset, (offset += step));
      queueMicrotask(() => this.push(piece.length > 0 ? piece : null));
    },
    write(chunk, _encoding, done) {
      written.push(chunk);
      done();
    },
  });
  await serve(new Connection(stream));
  stream.destroy();
  return Buffer.concat(written);
}
