import { createCipheriv, createDecipheriv } from 'node:crypto';
import { parentPort } from 'node:worker_threads';
import { asBuffer } from '../base/bytes';
import { piecesOf } from '../streams/chunks';
import type { CfbSegment } from './cfb';

parentPort?.on('message', ({ name, key, iv, data, decrypts }: CfbSegment) => {
  const running = decrypts ? createDecipheriv(name, key, iv) : createCipheriv(name, key, iv);
  const pieces = [...piecesOf(asBuffer(data))].map((piece) => running.update(piece));
  iv.set((decrypts ? data : (pieces.at(-1) ?? iv)).subarray(-iv.length));
  parentPort?.postMessage(
    pieces,
    pieces.map(({ buffer }) => buffer),
  );
});
