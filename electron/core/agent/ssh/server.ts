import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { hasCode } from '../../../../shared/errors';
import { visible } from '../../../../shared/text';
import { uint } from '../../base/bytes';
import { sshStrings } from '../../pgp/ssh-public-key';
import type { Context } from '../../secrets/context';
import { clientContext, reportRefusal } from '../client-context';
import type { Connection } from '../sockets/connection';
import { peerProgram, type Program } from '../sockets/peer';
import { addIdentity, type Identity, offeredIdentities, removeIdentities } from './identities';
import { nameOfHost, purposeOf, unnamedHost } from './purpose';
import { type Binding, parseSshRequest, Reply, type SignRequest, type SshRequest } from './requests';
import { sshSignature } from './signature';

interface Peer {
  connection: Connection;
  /** The first binding, which the local ssh sends. A later one may come from a server, so it is not shown. */
  binding: Binding | null;
  name: string;
}

const SUCCESS = Buffer.of(Reply.success);
const FAILURE = Buffer.of(Reply.failure);
const DELAY_PER_WRONG_PASSWORD_MS = 100;
const LONGEST_DELAY_MS = 10_000;

export class SshAgent {
  private readonly salt = randomBytes(32);
  /** By host key: the names that took a look at ssh's arguments to find. */
  private readonly hashedHosts = new Map<string, string>();
  private lockDigest: Buffer | null = null;
  private wrongPasswords = 0;
  private unlocking: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly context: Context,
    private readonly onLockChange: () => void,
  ) {}

  get isLocked(): boolean {
    return this.lockDigest !== null;
  }

  /** Rejects on a malformed or oversized request. */
  async serve(connection: Connection): Promise<void> {
    const peer: Peer = { connection, binding: null, name: 'an SSH client' };
    await this.context.keyring.refreshIfMarked();
    for (let message; (message = await connection.readMessage());) {
      let request: SshRequest | undefined;
      let reply: Buffer = FAILURE;
      try {
        request = parseSshRequest(message);
        reply = await this.answer(request, peer);
      } catch (error) {
        if (!request && !hasCode(error, 'unsupported')) throw error;
        const isAdding = !request || request.type === 'add';
        reportRefusal(
          this.context,
          isAdding ? 'The SSH agent did not take a key.' : 'An SSH request failed.',
          error,
        );
      }
      await connection.writeMessage(reply);
    }
  }

  private async nameOf({ binding, connection }: Peer, program: Program | null): Promise<string> {
    if (!binding) return program?.name ?? 'an SSH client';
    const { hostKey, isForwarded } = binding;
    const id = hostKey.toString('base64');
    let host = (await nameOfHost(hostKey, program?.args ?? [])) ?? this.hashedHosts.get(id);
    if (host === undefined && !program) {
      host = await nameOfHost(hostKey, (await peerProgram(connection))?.args ?? []);
      if (host !== undefined) this.hashedHosts.set(id, host);
    }
    return `${program?.name ?? 'ssh'} (${isForwarded ? 'forwarded from' : 'to'} ${host ?? unnamedHost(hostKey)})`;
  }

  private contextFor(peer: Peer): Context {
    return clientContext(this.context, {
      signal: peer.connection.signal,
      name: peer.name,
      identify: async () => (peer.name = await this.nameOf(peer, await peerProgram(peer.connection))),
    });
  }

  private offered(): Identity[] {
    return this.isLocked ? [] : offeredIdentities(this.context);
  }

  private find(blob: Buffer): Identity | undefined {
    return this.offered().find((identity) => identity.blob.equals(blob));
  }

  private async answer(request: SshRequest, peer: Peer): Promise<Buffer> {
    if (this.isLocked && !['list', 'unlock', 'bind'].includes(request.type)) return FAILURE;
    switch (request.type) {
      case 'list':
        return this.list();
      case 'sign':
        return this.sign(request, peer);
      case 'add':
        await addIdentity(this.contextFor(peer), request);
        return SUCCESS;
      case 'remove':
      case 'remove-all':
        return this.remove(request.type === 'remove' ? request.blob : null);
      case 'lock':
        this.setLock(this.digestOf(request.password));
        return SUCCESS;
      case 'unlock':
        return this.unlock(request.password);
      case 'bind':
        if (peer.binding) return SUCCESS;
        peer.binding = request;
        peer.name = await this.nameOf(peer, null);
        return SUCCESS;
      case 'unknown':
        return FAILURE;
    }
  }

  private list(): Buffer {
    const identities = this.offered().map(({ blob, comment }) => sshStrings(blob, visible(comment)));
    return Buffer.concat([Buffer.of(Reply.identities), uint(identities.length, 4), ...identities]);
  }

  private async sign({ blob, data, flags }: SignRequest, peer: Peer): Promise<Buffer> {
    const secret = await this.find(blob)?.unlock(this.contextFor(peer), purposeOf(data));
    // While a prompt was open, the agent may have been locked, or the key revoked or withdrawn.
    if (!secret || !this.find(blob)) return FAILURE;
    return Buffer.concat([Buffer.of(Reply.signature), sshStrings(await sshSignature(secret, data, flags))]);
  }

  private async remove(blob: Buffer | null): Promise<Buffer> {
    const identities = this.offered().filter((identity) => !blob || identity.blob.equals(blob));
    await removeIdentities(this.context, identities);
    return blob && identities.length === 0 ? FAILURE : SUCCESS;
  }

  private digestOf(password: Buffer): Buffer {
    return createHmac('sha256', this.salt).update(password).digest();
  }

  private setLock(digest: Buffer | null): void {
    [this.lockDigest, this.wrongPasswords] = [digest, 0];
    this.onLockChange();
  }

  /** One guess at a time over all connections, each slower than the last. */
  private unlock(password: Buffer): Promise<Buffer> {
    const reply = this.unlocking.then(async () => {
      if (!this.lockDigest) return FAILURE;
      if (timingSafeEqual(this.lockDigest, this.digestOf(password))) {
        this.setLock(null);
        return SUCCESS;
      }
      const delay = Math.min(++this.wrongPasswords * DELAY_PER_WRONG_PASSWORD_MS, LONGEST_DELAY_MS);
      return sleep(delay, FAILURE, { ref: false });
    });
    this.unlocking = reply;
    return reply;
  }
}
