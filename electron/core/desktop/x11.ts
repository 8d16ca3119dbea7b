/** Just enough of the X11 core protocol to ask whether a selection has an owner. */
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { homedir } from 'node:os';
import { join } from 'node:path';

const COOKIE_SCHEME = 'MIT-MAGIC-COOKIE-1';
const INTERN_ATOM = 16;
const GET_SELECTION_OWNER = 23;
const REPLY_LENGTH = 32;

function padded(bytes: Buffer): Buffer {
  return Buffer.concat([bytes, Buffer.alloc(-bytes.length & 3)]);
}

/** An authority entry is a family, then four counted strings: address, display, scheme and cookie. */
function cookieFor(display: string): Buffer {
  try {
    const file = readFileSync(process.env.XAUTHORITY ?? join(homedir(), '.Xauthority'));
    let at = 0;
    const field = (): Buffer => file.subarray(at + 2, (at += 2 + file.readUInt16BE(at)));
    while (at < file.length) {
      at += 2;
      const [, number, scheme, cookie] = [field(), field(), field(), field()] as const;
      if (['', display].includes(number.toString()) && scheme.toString() === COOKIE_SCHEME) return cookie;
    }
  } catch {
    // The server may let us in without one.
  }
  return Buffer.alloc(0);
}

function greeting(cookie: Buffer): Buffer {
  const scheme = Buffer.from(cookie.length > 0 ? COOKIE_SCHEME : '');
  const head = Buffer.alloc(12);
  head.write('l');
  head.writeUInt16LE(11, 2);
  head.writeUInt16LE(scheme.length, 6);
  head.writeUInt16LE(cookie.length, 8);
  return Buffer.concat([head, padded(scheme), padded(cookie)]);
}

function request(opcode: number, value: number, text = ''): Buffer {
  const bytes = Buffer.concat([Buffer.alloc(8), padded(Buffer.from(text))]);
  bytes[0] = opcode;
  bytes.writeUInt16LE(bytes.length / 4, 2);
  bytes.writeUInt32LE(value, 4);
  return bytes;
}

/** False also where there is no local X server, or it does not answer in time. */
export async function hasSelectionOwner(selection: string, timeoutMs: number): Promise<boolean> {
  const display = /^(?:unix)?:(\d+)/.exec(process.env.DISPLAY ?? '')?.[1];
  if (display === undefined) return false;
  const socket = connect(`/tmp/.X11-unix/X${display}`).setTimeout(timeoutMs, () => socket.destroy());
  const chunks: AsyncIterator<Buffer> = socket[Symbol.asyncIterator]();
  let received = Buffer.alloc(0);

  async function read(length: number): Promise<Buffer> {
    while (received.length < length)
      received = Buffer.concat([received, (await chunks.next()).value as Buffer]);
    const bytes = received.subarray(0, length);
    received = received.subarray(length);
    return bytes;
  }

  async function exchange(message: Buffer, replyLength: number): Promise<Buffer> {
    socket.write(message);
    const reply = await read(replyLength);
    if (reply[0] !== 1) throw new Error('The X server refused.');
    return reply;
  }

  try {
    const welcome = await exchange(greeting(cookieFor(display)), 8);
    await read(welcome.readUInt16LE(6) * 4);
    const atom = await exchange(request(INTERN_ATOM, selection.length, selection), REPLY_LENGTH);
    const owner = await exchange(request(GET_SELECTION_OWNER, atom.readUInt32LE(8)), REPLY_LENGTH);
    return owner.readUInt32LE(8) !== 0;
  } catch {
    return false;
  } finally {
    socket.destroy();
  }
}
