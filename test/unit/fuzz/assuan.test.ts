import fc from 'fast-check';
import { expect, test } from 'vitest';
import { servePinentry } from '../../../electron/core/agent/assuan/pinentry-server';
import { dataLines, unescapeBytes } from '../../../electron/core/agent/assuan/syntax';
import { GpgAgent } from '../../../electron/core/agent/gpg/server';
import { gpgKeys } from '../../../electron/core/agent/gpg/session';
import type { Connection } from '../../../electron/core/agent/sockets/connection';
import { encodeSexp, parseSexp, type Sexp } from '../../../electron/core/key-files/sexp';
import { generateKey } from '../../../electron/core/keys/generate';
import { toFailure } from '../../../shared/errors';
import { userContext } from '../../support/agent';
import { damaged, feed, fuzzSettings } from '../../support/agent-fuzz';

const bytes = (maxLength: number) =>
  fc.uint8Array({ maxLength, size: 'max' }).map((each) => Buffer.from(each));
const script = (...lines: string[]) => Buffer.from(`${lines.join('\n')}\n`, 'latin1');

/** Sound scripts get no error. Damaged ones get well-formed lines, and never "General error", which is a bug of ours. */
async function expectOrderly(serve: (connection: Connection) => Promise<void>, scripts: Buffer[]) {
  for (const sound of scripts) expect((await feed(serve, sound, 7)).toString()).not.toMatch(/^ERR/m);
  await fc.assert(
    fc.asyncProperty(damaged(scripts), fc.integer({ min: 1, max: 200 }), async (input, step) => {
      const lines = (await feed(serve, input, step)).toString('latin1').split('\n');
      expect(lines.pop()).toBe('');
      const isOrderly = (line: string) =>
        line.length <= 1000 && /^(OK|ERR \d+|D|S|#|INQUIRE)( [^\r\0]*)?$/.test(line);
      expect(lines.filter((line) => !isOrderly(line) || /^ERR (67108865|83886081) /.test(line))).toEqual([]);
    }),
    fuzzSettings(0.5),
  );
}

test('data lines carry any bytes within the line limit', () => {
  fc.assert(
    fc.property(
      fc.oneof(
        bytes(800),
        fc.nat(1200).map((length) => Buffer.alloc(length, '%')),
      ),
      (data) => {
        const lines = dataLines(data);
        expect(lines.every((line) => line.length <= 1000 && !/[\r\n]/.test(line))).toBe(true);
        expect(Buffer.concat(lines.map((line) => unescapeBytes(line.slice(2)))).equals(data)).toBe(true);
      },
    ),
    fuzzSettings(0.2),
  );
});

test('S-expressions survive encoding, and damaged ones are refused as malformed', () => {
  const { list } = fc.letrec<{ list: Sexp[] }>((tie) => ({
    list: fc.array(fc.oneof({ maxDepth: 4 }, bytes(12), tie('list')), { maxLength: 4 }),
  }));
  fc.assert(
    fc.property(list, (value) => {
      expect(parseSexp(encodeSexp(value))).toEqual(value);
    }),
    fuzzSettings(),
  );
  const advanced = Buffer.from('(key (n #00 ff#) "a\\x41\\101\\n\\"" |YQ==| 3:abc)');
  expect(encodeSexp(parseSexp(advanced)).toString('latin1')).toBe('(3:key(1:n2:\0\xff)5:aAA\n"1:a3:abc)');
  fc.assert(
    fc.property(damaged([advanced, encodeSexp(parseSexp(advanced)), Buffer.alloc(9999, '(')]), (input) => {
      try {
        parseSexp(input);
      } catch (error) {
        expect(toFailure(error).code).toBe('malformed');
      }
    }),
    fuzzSettings(2),
  );
});

test("gpg-agent's protocol stays orderly", async () => {
  const { context, user } = await userContext();
  user.reply = () => '';
  await generateKey(context, { userId: 'Alice', algorithm: 'ed25519', expire: 'never', v6: false });
  const [signing, decrypting] = gpgKeys(context).keys();
  const quiet = {
    ...context,
    notify: () => undefined,
    pinentry: { unattended: true, ask: async () => ({ outcome: 'ok', passphrase: 'a\n%' }) as const },
  };
  const agent = new GpgAgent(quiet, { socketPaths: () => ({ gpg: '/socket' }) });
  await expectOrderly(
    (connection) => agent.serve(connection),
    [
      script(
        'OPTION ttyname=x',
        `SIGKEY ${signing}`,
        'SETKEYDESC a+b%0A',
        `SETHASH --hash=sha256 ${'AB'.repeat(32)}`,
        'PKSIGN',
      ),
      script(
        `SETKEY ${decrypting}`,
        'PKDECRYPT',
        `D (enc-val (ecdh (s #00#) (e #4009${'00'.repeat(31)}#)))`,
        'END',
        'RESET',
      ),
      script(
        `HAVEKEY ${signing}`,
        `KEYINFO --data --ssh-fpr=md5 ${signing}`,
        `READKEY ${decrypting}`,
        'GETINFO socket_name',
        'HELP',
      ),
      script(
        'GET_PASSPHRASE --data --repeat=1 -- id X X a+b',
        'CLEAR_PASSPHRASE id',
        'GET_CONFIRMATION a',
        'GETEVENTCOUNTER',
        'BYE',
      ),
      script('OPTION pinentry-mode loopback', 'GET_PASSPHRASE X X X X', 'D a%25', '# comment', 'END'),
    ],
  );
});

test('the pinentry protocol stays orderly', async () => {
  const pinentry = { ask: async () => ({ outcome: 'ok', passphrase: '%\n'.repeat(400) }) as const };
  const { signal } = new AbortController();
  await expectOrderly(
    (connection) =>
      servePinentry(connection, { version: '1', signal, options: new Map(), pinentryFor: () => pinentry }),
    [
      script(
        'OPTION --ttyname = x',
        'SETDESC a%0Ab',
        'SETPROMPT _PIN:',
        'SETREPEAT',
        'SETTIMEOUT 5',
        'GETPIN',
      ),
      script('SETNOTOK No', 'CONFIRM --one-button', 'MESSAGE', 'GETINFO ttyinfo', 'RESET', 'BYE'),
    ],
  );
});
