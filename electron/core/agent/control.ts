/** How the command line and keygrove-pinentry talk to a running agent: one JSON request for each connection. */
import { rmSync } from 'node:fs';
import * as z from 'zod';
import type { AgentStatus } from '../../../shared/api/agent';
import { KeygroveError, type Result, toResult, unwrap } from '../../../shared/errors';
import type { Answer, Prompt } from '../../../shared/prompt';
import type { Connection } from './sockets/connection';
import { connectTo } from './sockets/listener';
import { listSockets, socketPath } from './sockets/paths';

export const APP_SOCKET = 'app';
/** An agent without a window adds its process ID. */
export const WINDOWLESS_SOCKET = 'agent-';

const VERSION = 1;
const text = z.string().max(16_384);

const promptBase = z.object({
  requester: text,
  title: text,
  description: text,
  key: z.object({ fingerprint: text, label: text, algorithm: text }).optional(),
  error: text.optional(),
  okLabel: text.optional(),
  cancelLabel: text.optional(),
  timeoutSeconds: z.number().positive().optional(),
});

const prompt: z.ZodType<Prompt> = z.discriminatedUnion('kind', [
  promptBase.extend({ kind: z.literal('passphrase'), label: text.optional() }),
  promptBase.extend({ kind: z.literal('new-passphrase'), label: text.optional(), allowEmpty: z.boolean() }),
  promptBase.extend({ kind: z.literal('confirm'), declineLabel: text.optional() }),
  promptBase.extend({ kind: z.literal('message') }),
]);

const requestSchema = z.discriminatedUnion('type', [
  z.object({ type: z.literal('ask'), prompt }),
  z.object({ type: z.enum(['status', 'forget', 'make-way']) }),
]);

export type ControlRequest = z.output<typeof requestSchema>;

interface Replies {
  ask: Answer;
  status: AgentStatus;
  forget: null;
  /** The app has started: an agent that gpg started for want of a display ends. */
  'make-way': null;
}

export async function serveControl(
  connection: Connection,
  answer: (request: ControlRequest) => Promise<Replies[keyof Replies]>,
): Promise<void> {
  const message = await connection.readMessage();
  if (!message) return;
  const sent = JSON.parse(message.toString()) as { version?: unknown };
  const result = await toResult(() => {
    const { data } = requestSchema.safeParse(sent);
    if (data && sent.version === VERSION) return answer(data);
    const hint = 'If Keygrove was updated, start it again.';
    throw new KeygroveError('unsupported', 'The running agent does not understand the request.', hint);
  });
  await connection.writeMessage(Buffer.from(JSON.stringify(result)));
}

/** Sends the request and closes the connection. undefined where the agent left, or the signal aborted, first. */
export async function requestOver<Request extends ControlRequest>(
  connection: Connection,
  request: Request,
  signal: AbortSignal,
): Promise<Replies[Request['type']] | undefined> {
  const close = (): void => void connection.stream.destroy();
  signal.addEventListener('abort', close);
  try {
    if (signal.aborted) return undefined;
    await connection.writeMessage(Buffer.from(JSON.stringify({ version: VERSION, ...request })));
    const reply = await connection.readMessage();
    return reply ? unwrap(JSON.parse(reply.toString()) as Result<Replies[Request['type']]>) : undefined;
  } finally {
    signal.removeEventListener('abort', close);
    close();
  }
}

export function connectToApp(home: string): Promise<Connection | null> {
  return connectTo(socketPath(home, APP_SOCKET));
}

const REPLY_MS = 10_000;

/** The replies of all the agents that run on a home. */
export async function askAgents<Type extends 'status' | 'forget' | 'make-way'>(
  home: string,
  type: Type,
): Promise<Replies[Type][]> {
  const replies: Replies[Type][] = [];
  for (const path of [socketPath(home, APP_SOCKET), ...listSockets(home, WINDOWLESS_SOCKET)]) {
    const connection = await connectTo(path);
    if (!connection) {
      if (/\d$/.test(path)) rmSync(path, { force: true });
      continue;
    }
    const deadline = AbortSignal.timeout(REPLY_MS);
    const reply = await requestOver(connection, { type }, deadline);
    if (deadline.aborted) throw new KeygroveError('io', `The agent at ${path} does not answer.`);
    if (reply !== undefined) replies.push(reply as Replies[Type]);
  }
  return replies;
}
