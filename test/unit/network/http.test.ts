import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { networkDocument } from '../../../electron/core/network/documents';
import { parseIndex } from '../../../electron/core/network/hkp';
import { download, request } from '../../../electron/core/network/http';
import { parseKeyserver } from '../../../electron/core/network/keyserver';
import { maskPassword, proxyFor } from '../../../electron/core/network/proxy';
import { parseQuery } from '../../../electron/core/network/query';
import { MAX_REPLY_BYTES, type Network } from '../../../electron/core/network/transport';
import { wkdGet, wkdUrls } from '../../../electron/core/network/wkd';
import { closedPort, listen, nameProxy, serve, startDaemon, testCertificate } from '../../support/servers';
import { tempFolder } from '../../support/temp';

const tls = testCertificate();

/** Its resolver knows no name, so nothing but a numeric loopback address can be reached. */
function network(settings: object = {}, more: Partial<Network> = {}, resolverCode = 'ENOTFOUND'): Network {
  return {
    settings: networkDocument.schema.parse({ proxy: 'none', authorities: [tls.cert], ...settings }),
    signal: new AbortController().signal,
    progress: () => undefined,
    lookup: (_name, _options, done) =>
      done(Object.assign(new Error(resolverCode), { code: resolverCode }), ''),
    ...more,
  };
}

const text = async (url: string, from = network()) => (await download(from, new URL(url)))?.toString();
const hello = (certificate?: typeof tls) => serve((_, response) => response.end('hello'), certificate);

afterEach(() => void vi.unstubAllEnvs());

describe('failures', () => {
  it('tells not found, offline, an unknown name and TLS faults apart', async () => {
    const missing = await serve((_, response) => response.writeHead(404).end());
    expect(await text(missing.url)).toBeUndefined();
    await expect(text(`http://127.0.0.1:${await closedPort()}`)).rejects.toThrow(/offline.*refused/);
    await expect(text('https://keys.invalid', network({}, {}, 'EAI_AGAIN'))).rejects.toThrow(
      /offline.*name server/,
    );
    await expect(text('https://keys.invalid')).rejects.toThrow('No server is called keys.invalid.');
    const secure = await hello(tls);
    expect(await text(secure.url)).toBe('hello');
    await expect(text(secure.url, network({ authorities: [] }))).rejects.toThrow(/TLS.*no trusted authority/);
    const other = testCertificate('other.invalid');
    const misnamed = await hello(other);
    await expect(text(misnamed.url, network({ authorities: [other.cert] }))).rejects.toThrow(
      /TLS.*another name/,
    );
    await expect(text(`https://${missing.host}`)).rejects.toThrow(/TLS.*handshake/);
  });

  it("quotes a server's refusal, and notices a reply that is cut short", async () => {
    const broken = await serve((_, response) => response.writeHead(500).end('{"error": "In maintenance"}'));
    await expect(text(broken.url)).rejects.toThrow('has a problem (HTTP 500): "In maintenance"');
    const cut = await serve((_, response) =>
      response.writeHead(200, { 'content-length': 100 }).write('half', () => response.destroy()),
    );
    await expect(text(cut.url)).rejects.toThrow(/broke off/);
  });

  it('times out on a silent server, a stalled reply and a silent proxy', async () => {
    const silent = await listen(createServer());
    const stalled = await serve((_, response) => response.write('a start'));
    const cases = [
      [`http://127.0.0.1:${silent}`, 'none'],
      [stalled.url, 'none'],
      [`https://${stalled.host}`, `http://127.0.0.1:${silent}`],
      [stalled.url, `socks5://127.0.0.1:${silent}`],
    ] as const;
    await Promise.all(
      cases.map(([url, proxy]) =>
        expect(text(url, network({ proxy, timeoutSeconds: 1 }))).rejects.toThrow('did not answer within 1 s'),
      ),
    );
  });

  it('cancels a request and a wait', async () => {
    for (const label of [/^Receiving/, /^Waiting/]) {
      const controller = new AbortController();
      const server = await serve((_, response) =>
        label.test('Waiting')
          ? response.writeHead(429, { 'retry-after': 80 }).end()
          : response.write('a start'),
      );
      const watched = network(
        {},
        { signal: controller.signal, progress: (at) => label.test(at.label) && controller.abort() },
      );
      await expect(text(server.url, watched)).rejects.toMatchObject({ name: 'AbortError' });
    }
  });

  it('caps a reply, whether announced, streamed or compressed', async () => {
    const big = Buffer.alloc(MAX_REPLY_BYTES + 1);
    const server = await serve(({ url }, response) => {
      if (url === '/announced') return response.writeHead(200, { 'content-length': big.length }).write('x');
      if (url === '/streamed') return response.write(big);
      return response
        .writeHead(200, { 'content-encoding': 'gzip' })
        .end(gzipSync(url === '/small' ? 'hello' : big));
    });
    for (const path of ['announced', 'streamed', 'packed'])
      await expect(text(`${server.url}/${path}`)).rejects.toThrow('larger than 32 MiB');
    expect(await text(`${server.url}/small`)).toBe('hello');
  });
});

describe('redirects and rate limits', () => {
  const redirecting = (location: string, certificate?: typeof tls, status = 302) =>
    serve((_, response) => response.writeHead(status, { location }).end(), certificate);

  it('follows a redirect up to HTTPS, and never down from it', async () => {
    const [plain, secure] = [await hello(), await hello(tls)];
    expect(await text((await redirecting(secure.url)).url)).toBe('hello');
    await expect(text((await redirecting(plain.url, tls)).url)).rejects.toThrow('not encrypted');
    expect(plain.asked).toEqual([]);
    await expect(text((await redirecting('/again')).url)).rejects.toThrow('more than 5 times');
    await expect(text((await redirecting('mailto:a@example.org')).url)).rejects.toThrow('not a web address');
  });

  it('carries an upload through a redirect on the same host only', async () => {
    const upload = { type: 'text/plain', content: 'key' };
    const secure = await hello(tls);
    await request(network(), new URL((await redirecting(secure.url, undefined, 301)).url), upload);
    expect(secure.asked).toMatchObject([{ method: 'POST', body: Buffer.from('key') }]);
    const away = await redirecting('https://other.invalid/', undefined, 307);
    await expect(request(network(), new URL(away.url), upload)).rejects.toThrow('did not choose');
  });

  it('waits as long as Retry-After says, in seconds or as a date', async () => {
    const times: number[] = [];
    const server = await serve((_, response) => {
      const dated = { date: 'Mon, 01 Jan 2001 00:00:00 GMT', 'retry-after': 'Mon, 01 Jan 2001 00:00:01 GMT' };
      times.push(performance.now());
      if (times.length === 1) return response.writeHead(429, { 'retry-after': 1 }).end();
      return times.length === 2 ? response.writeHead(503, dated).end() : response.end('hello');
    });
    expect(await text(server.url)).toBe('hello');
    expect(Math.min(times[1]! - times[0]!, times[2]! - times[1]!)).toBeGreaterThan(950);
  });

  it('gives up on a long or an endless limit', async () => {
    const server = await serve(({ url }, response) =>
      response.writeHead(429, { 'retry-after': url.slice(1) }).end(),
    );
    await expect(text(`${server.url}/3600`)).rejects.toThrow('limiting requests. Try again in 60 minutes.');
    await expect(text(`${server.url}/0`)).rejects.toThrow('limiting requests');
    expect(server.asked).toHaveLength(5);
  });
});

describe('proxies', () => {
  it('goes through tinyproxy and microsocks, with passwords', async () => {
    const [httpPort, socksPort] = [await closedPort(), await closedPort()];
    const config = join(tempFolder(), 'tinyproxy.conf');
    writeFileSync(config, `Port ${httpPort}\nListen 127.0.0.1\nTimeout 30\nBasicAuth me word\n`);
    await startDaemon('tinyproxy', ['-d', '-c', config], httpPort);
    await startDaemon(
      'microsocks',
      ['-i', '127.0.0.1', '-p', `${socksPort}`, '-u', 'me', '-P', 'word'],
      socksPort,
    );
    for (const { url } of [await hello(), await hello(tls)]) {
      for (const [scheme, port] of [
        ['http', httpPort],
        ['socks5', socksPort],
      ]) {
        expect(await text(url, network({ proxy: `${scheme}://me:word@127.0.0.1:${port}` }))).toBe('hello');
        await expect(text(url, network({ proxy: `${scheme}://127.0.0.1:${port}` }))).rejects.toThrow(
          'wants a user name',
        );
      }
    }
  });

  it('loses no request in a tunnel', async () => {
    const named = testCertificate('team.invalid');
    const proxy = await nameProxy({ 'team.invalid': (await hello(named)).port });
    const from = network({ proxy: proxy.url, authorities: [named.cert] });
    for (let round = 0; round < 25; round++) expect(await text('https://team.invalid/', from)).toBe('hello');
  });

  it('never goes round a proxy that is down', async () => {
    const server = await hello(tls);
    for (const scheme of ['http', 'socks5']) {
      const proxy = `${scheme}://127.0.0.1:${await closedPort()}`;
      await expect(text(server.url, network({ proxy }))).rejects.toThrow('Cannot reach the proxy');
    }
    expect(server.asked).toEqual([]);
  });

  it('leaves names to a SOCKS proxy', async () => {
    let wanted = '';
    const socks = createServer((socket) =>
      socket.once('data', () => {
        socket.write(Buffer.of(5, 0));
        socket.once('data', (message) => {
          wanted = message.toString('latin1');
          socket.end(Buffer.of(5, 4, 0, 1, 0, 0, 0, 0, 0, 0));
        });
      }),
    );
    const proxy = `socks5://127.0.0.1:${await listen(socks)}`;
    await expect(text('https://localhost/', network({ proxy }))).rejects.toMatchObject({
      trouble: 'no-tunnel',
    });
    expect(wanted).toContain('localhost');
  });

  it('takes the system proxy from the environment, then from the desktop', async () => {
    const chosen = async (url: string, setting = 'system') =>
      (await proxyFor(new URL(url), setting, async () => 'SOCKS5 desk.invalid:1080; DIRECT'))?.href;
    expect(await chosen('https://a.invalid')).toBe('socks5://desk.invalid:1080');
    vi.stubEnv('HTTPS_PROXY', 'env.invalid:3128');
    vi.stubEnv('no_proxy', 'x.invalid, .inside.invalid');
    expect(await chosen('https://outside.invalid')).toBe('http://env.invalid:3128/');
    expect(await chosen('https://keys.inside.invalid')).toBeUndefined();
    expect(await chosen('https://a.invalid', 'none')).toBeUndefined();
    expect(maskPassword('http://me:p@ss@host:1')).toBe('http://me:***@host:1');
    expect(maskPassword('http://host:1')).toBe('http://host:1');
  });
});

describe('protocols', () => {
  it("forms the WKD draft's example URLs", () => {
    const { advanced, direct } = wkdUrls('Joe.Doe@Example.ORG');
    const file = 'hu/iy9q119eutrkn8s1mk4r39qejnbu3n5q?l=Joe.Doe';
    expect(advanced.href).toBe(`https://openpgpkey.example.org/.well-known/openpgpkey/example.org/${file}`);
    expect(direct.href).toBe(`https://example.org/.well-known/openpgpkey/${file}`);
    expect(wkdUrls('a@bücher.example').direct.host).toBe('xn--bcher-kva.example');
    for (const odd of ['a@127.0.0.1', 'a@example.org:8', 'a@example.org/x', 'a@localhost'])
      expect(() => wkdUrls(odd)).toThrow('not a mail address');
  });

  it("uses WKD's direct method only where the advanced host does not exist", async () => {
    const named = testCertificate('team.invalid');
    const proxy = await nameProxy({ 'team.invalid': (await hello(named)).port });
    const systemProxy = async (url: string) =>
      url.includes('//openpgpkey.') ? 'DIRECT' : `PROXY ${proxy.url.slice(7)}`;
    const get = (code: string) =>
      wkdGet(
        network({ proxy: 'system', authorities: [named.cert] }, { systemProxy }, code),
        'a@team.invalid',
      );
    await expect(get('EAI_AGAIN')).rejects.toThrow('offline');
    expect(proxy.tunnels).toEqual([]);
    expect((await get('ENOTFOUND'))?.toString()).toBe('hello');
  });

  it.each([
    ['hkp://a.invalid', 'http://a.invalid:11371/', 'hkp'],
    ['hkp://a.invalid:80', 'http://a.invalid/', 'hkp'],
    ['hkp://[::1]', 'http://[::1]:11371/', 'hkp'],
    ['a.invalid', 'https://a.invalid/', 'hkp'],
    ['HKPS://a.invalid/keys/', 'https://a.invalid/keys/', 'hkp'],
    ['hkps://keys.openpgp.org', 'https://keys.openpgp.org/', 'vks'],
    ['vks://a.invalid:8443', 'https://a.invalid:8443/', 'vks'],
  ])('reads the keyserver %s', (name, base, protocol) => {
    const server = parseKeyserver(name);
    expect([server.base.href, server.protocol]).toEqual([base, protocol]);
  });

  it.each(['', 'ftp://a.invalid', 'hkps://', 'two words', 'ldap://a.invalid'])(
    'refuses the keyserver "%s"',
    (name) => {
      expect(() => parseKeyserver(name)).toThrow(/keyserver/);
    },
  );

  it('reads queries and indexes', () => {
    expect(parseQuery(' 0xabcd ef01 2345 6789 ')).toEqual({ kind: 'id', text: 'ABCDEF0123456789' });
    expect(parseQuery('Al <Al@example.org>')).toEqual({ kind: 'address', text: 'Al@example.org' });
    expect(parseQuery('Al Example').kind).toBe('words');
    const index =
      'info:1:3\r\npub:aaaaaaaa:1:2048:9::r\r\nuid:A:::\r\npub:BBBBBBBBBBBBBBBB:::1\r\npub:CCCCCCCC:::2::\r\n';
    expect(parseIndex(index)).toEqual(['CCCCCCCC', 'BBBBBBBBBBBBBBBB', 'AAAAAAAA']);
  });
});
