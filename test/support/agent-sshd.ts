import { spawn } from 'node:child_process';
import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { userInfo } from 'node:os';
import { join } from 'node:path';

/** A real sshd on loopback that lets these keys in. It runs once for each connection, so no port can be lost in a race. */
export async function startSshd(folder: string, authorizedKeys: string) {
  const file = (name: string, content: string | Uint8Array) => {
    writeFileSync(join(folder, name), content, { mode: 0o600 });
    return join(folder, name);
  };
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const settings = [
    `HostKey ${file('host-key', privateKey.export({ type: 'sec1', format: 'pem' }))}`,
    `AuthorizedKeysFile ${file('authorized-keys', authorizedKeys)}`,
    'AuthenticationMethods publickey\nStrictModes no\nPermitUserRC no\nUsePAM no',
  ];
  const config = file('sshd-config', `${settings.join('\n')}\n`);
  // Run by root, sshd insists on this folder.
  if (process.getuid() === 0) mkdirSync('/run/sshd', { recursive: true });
  const server = createServer({ pauseOnConnect: true }, (socket) => {
    const args = ['-i', '-f', config, '-E', join(folder, 'sshd-log')];
    spawn('/usr/sbin/sshd', args, { stdio: [socket, socket, 'ignore'] }).on('exit', () => socket.destroy());
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  const { port } = server.address() as AddressInfo;
  return {
    port,
    close: () => server.close(),
    /** ssh's arguments for a login that reads nothing of the real user's. */
    login: (knownHosts: string, ...options: string[]) => [
      '-F',
      '/dev/null',
      ...[
        `Port=${port}`,
        `UserKnownHostsFile=${knownHosts}`,
        'StrictHostKeyChecking=accept-new',
        'IdentityFile=none',
        'BatchMode=yes',
        ...options,
      ].map((option) => `-o${option}`),
      `${userInfo().username}@127.0.0.1`,
      'echo logged in',
    ],
  };
}
