// A cached SSH signature against OpenSSH's ssh-agent. Both agents get the same keys through ssh-add,
// ours under a passphrase. One client times a connection and a signature, as ssh makes them,
// turning from one agent to the other each time; the medians are compared.
import { spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { connectTo } from '../../electron/core/agent/sockets/listener';
import { PASSPHRASE, signRequest, sshKeygen, startAgent, toolsWith } from '../support/agent';
import { Cli } from '../support/cli';
import { onCleanUp, tempFolder } from '../support/temp';
import { atMostTimes, type Figure, type Measurement, median, timeWork } from './harness';

const KINDS = {
  Ed25519: ['ed25519'],
  'RSA 3072': ['rsa', '-b', '3072'],
  'ECDSA P-256': ['ecdsa', '-b', '256'],
};
const RUNS = 501;
const RSA_SHA2_512 = 4;
const SIGNATURE = 14;

async function sign(socket: string, request: Buffer) {
  const connection = await connectTo(socket);
  await connection.writeMessage(request);
  if ((await connection.readMessage())?.[0] !== SIGNATURE)
    throw new Error(`The agent at ${socket} did not sign.`);
  connection.stream.destroy();
}

export default async function (): Promise<Figure[]> {
  const [ours, peer] = [join(tempFolder(), 'ours'), join(tempFolder(), 'peer')];
  const agent = await startAgent(new Cli({ passphrase: PASSPHRASE }), ['--ssh-socket', ours]);
  const sshAgent = spawn('ssh-agent', ['-D', '-a', peer], { stdio: 'ignore' });
  onCleanUp(() => sshAgent.kill());
  while (!existsSync(peer) && sshAgent.exitCode === null) await sleep(10);

  const figures: Figure[] = [];
  for (const [name, options] of Object.entries(KINDS)) {
    const { path, blob } = await sshKeygen(name, ...options);
    for (const socket of [ours, peer]) await toolsWith({ SSH_AUTH_SOCK: socket }).ok('ssh-add', [path]);
    const request = signRequest(blob, 'x'.repeat(200), options[0] === 'rsa' ? RSA_SHA2_512 : 0);
    const peerRuns: Measurement[] = [];
    const ourTime = await median(RUNS, async () => {
      peerRuns.push(await timeWork(() => sign(peer, request)));
      return timeWork(() => sign(ours, request));
    });
    const peerTime = await median(RUNS, (run) => peerRuns[run]);
    figures.push(atMostTimes(2, `SSH signature, cached ${name} key`, ourTime, 'ssh-agent', peerTime));
  }
  sshAgent.kill();
  agent.child.kill();
  await agent.exited;
  return figures;
}
