// Servers on 127.0.0.1 for the network tests. None of them resolves a name or connects to another host.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { type AddressInfo, connect, type Server, type Socket } from 'node:net';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { onCleanUp, tempFolder } from './temp';

for (const name of Object.keys(process.env))
  if (/^(https?|all|no)_proxy$/i.test(name)) delete process.env[name];

export interface Asked {
  method: string;
  url: string;
  host: string;
  body: Buffer;
}

export type Handler = (asked: Asked, response: ServerResponse, request: IncomingMessage) => unknown;

/** A self-signed certificate for these names, or else for 127.0.0.1. Trusting `file` makes it its own authority. */
export function testCertificate(...names: string[]) {
  const folder = tempFolder();
  const [keyFile, file] = [join(folder, 'key.pem'), join(folder, 'cert.pem')];
  const subjects = [...(names.length > 0 ? [] : ['IP:127.0.0.1']), ...names.map((name) => `DNS:${name}`)];
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=Test';
  const outputs = ['-keyout', keyFile, '-out', file, '-addext', `subjectAltName=${subjects.join()}`];
  execFileSync('openssl', [...request.split(' '), ...outputs], { stdio: 'ignore' });
  return { file, key: readFileSync(keyFile, 'utf8'), cert: readFileSync(file, 'utf8') };
}

export type TestCertificate = ReturnType<typeof testCertificate>;

export async function listen(server: Server) {
  const sockets = new Set<Socket>();
  server.on('connection', (socket) => sockets.add(socket.on('error', () => undefined)));
  onCleanUp(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return (server.address() as AddressInfo).port;
}

export async function serve(handler: Handler, tls?: TestCertificate) {
  const asked: Asked[] = [];
  const listener = async (request: IncomingMessage, response: ServerResponse) => {
    const { method = '', url = '', headers } = request;
    const entry = { method, url, host: headers.host ?? '', body: await buffer(request) };
    asked.push(entry);
    await handler(entry, response, request);
  };
  const port = await listen(tls ? createTlsServer(tls, listener) : createServer(listener));
  const host = `127.0.0.1:${port}`;
  return { port, host, asked, url: `http${tls ? 's' : ''}://${host}`, hkp: `hkp${tls ? 's' : ''}://${host}` };
}

export async function closedPort() {
  const server = createServer();
  const port = await listen(server);
  await once(server.close(), 'close');
  return port;
}

export function serveFolder(folder: string, tls: TestCertificate) {
  return serve(({ url }, response) => {
    const path = join(folder, url.split('?')[0]!);
    if (existsSync(path)) response.end(readFileSync(path));
    else response.writeHead(404).end();
  }, tls);
}

/** A proxy that tunnels each of these names to a port of 127.0.0.1, and knows no other. */
export async function nameProxy(ports: Record<string, number>) {
  const tunnels: string[] = [];
  const server = createServer((_, response) => response.writeHead(502).end());
  server.on('connect', ({ url = '' }, client: Socket) => {
    tunnels.push(url);
    const port = ports[url.replace(/:443$/, '')];
    if (!port) return void client.end('HTTP/1.1 502 Bad Gateway\r\n\r\n');
    const upstream = connect(port, '127.0.0.1', () => {
      client.write('HTTP/1.1 200 OK\r\n\r\n');
      client.pipe(upstream).pipe(client);
    }).on('error', () => client.destroy());
  });
  return { url: `http://127.0.0.1:${await listen(server)}`, tunnels };
}

/** Starts a program that listens on `port`, and waits until it does. */
export async function startDaemon(program: string, args: string[], port: number) {
  const child = spawn(program, args, { stdio: 'ignore' });
  onCleanUp(() => child.kill('SIGKILL'));
  await once(child, 'spawn');
  while (child.exitCode === null) {
    const socket = connect(port, '127.0.0.1');
    const isUp = await once(socket, 'connect').then(Boolean, () => false);
    socket.destroy();
    if (isUp) return;
    await sleep(20);
  }
  throw new Error(`${program} ended with code ${child.exitCode}.`);
}

/** The onak keyserver's own CGI programs, on an empty database. */
export async function startOnak(tls?: TestCertificate) {
  const folder = tempFolder();
  mkdirSync(join(folder, 'db'));
  const backends = /^backends_dir=.*$/m.exec(readFileSync('/etc/onak.ini', 'utf8'))![0];
  const main = `[main]\nbackend=test\n${backends}\nlogfile=${folder}/log\nuse_keyd=false\nmax_reply_keys=128`;
  writeFileSync(join(folder, 'onak.ini'), `${main}\n[backend:test]\ntype=db4\nlocation=${folder}/db\n`);
  // The installed programs switch to onak's own user, who cannot read this folder and would use the system's database.
  for (const program of ['lookup', 'add'])
    writeFileSync(join(folder, program), readFileSync(`/usr/lib/cgi-bin/pks/${program}`), { mode: 0o700 });
  const env = { XDG_CONFIG_HOME: folder, HOME: folder, PATH: process.env.PATH };
  const server = await serve(({ method, url, body }, response, { headers }) => {
    const [, program, query = ''] = /^\/pks\/(lookup|add)(?:\?(.*))?$/.exec(url) ?? [];
    if (!program) return response.writeHead(404).end();
    const cgi = { REQUEST_METHOD: method, QUERY_STRING: query, CONTENT_TYPE: headers['content-type'] };
    const { stdout } = spawnSync(join(folder, program), {
      input: body,
      env: { ...env, ...cgi, CONTENT_LENGTH: String(body.length) },
    });
    const [head = '', ...rest] = stdout.toString('latin1').split(/(?<=\n)\r?\n/);
    response.writeHead(Number(/^Status: (\d+)/m.exec(head)?.[1] ?? 200));
    return response.end(Buffer.from(rest.join('\n'), 'latin1'));
  }, tls);
  const onak = (args: string[], input?: Buffer) =>
    execFileSync('onak', ['-b', ...args], { env, input, stdio: 'pipe' });
  return {
    ...server,
    add: (binaryKeys: Buffer) => void onak(['add'], binaryKeys),
    get: (fingerprint: string) => onak(['get', `0x${fingerprint}`]),
  };
}

/** The verifying keyserver's API as its documentation gives it, for one key. Debian has no such server. */
export function startVks(key: { fingerprint: string; address: string }, tls: TestCertificate) {
  let keytext = '';
  let state = 'unpublished';
  const handler: Handler = ({ method, url, body }, response, { headers }) => {
    if (method === 'GET') {
      const paths = [`by-fingerprint/${key.fingerprint}`, `by-keyid/${key.fingerprint.slice(-16)}`];
      if (state === 'published') paths.push(`by-email/${encodeURIComponent(key.address)}`);
      const isKnown = keytext && paths.some((path) => url === `/vks/v1/${path}`);
      return isKnown ? response.end(keytext) : response.writeHead(404).end('No key found');
    }
    const message = headers['content-type'] === 'application/json' ? JSON.parse(body.toString()) : {};
    if (url === '/vks/v1/upload' && message.keytext) keytext = message.keytext;
    else if (
      url === '/vks/v1/request-verify' &&
      message.token === 'T' &&
      message.addresses[0] === key.address
    )
      state = 'pending';
    else return response.writeHead(400).end('{"error":"bad request"}');
    return response.end(
      JSON.stringify({ key_fpr: key.fingerprint, token: 'T', status: { [key.address]: state } }),
    );
  };
  return serve(handler, tls).then((server) => ({
    ...server,
    vks: `vks://${server.host}`,
    openMailedLink: () => {
      if (state === 'pending') state = 'published';
    },
  }));
}
