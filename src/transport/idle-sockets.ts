/*
 * While the event loop is blocked, Node does not see a server close an idle connection. The next
 * request then goes out on that socket, and a write that fails there cannot be retried. So before a
 * socket is reused, the loop gets to read what has arrived.
 */
import type { Agent } from 'node:http';
import type { Socket } from 'node:net';
import type { AxiosRequestConfig } from 'axios';
import { now } from '../support/clock';
import { nodeBuiltin } from '../support/platform';

/** This soon after a look, a missed close is no likelier than one that is still on its way. */
const FRESH_MS = 20;

/** Copied at once, as fake timers may replace them. */
const timers = { ...nodeBuiltin('node:timers') };

type Agents = Pick<AxiosRequestConfig, 'httpAgent' | 'httpsAgent'>;

/** An agent has a list for each host, and drops a list that is empty. */
function idleSocketsOf(agents: Agents, url: string): (Socket[] | undefined)[] {
  const agent = (
    url.startsWith('https')
      ? (agents.httpsAgent ?? nodeBuiltin('node:https')?.globalAgent)
      : (agents.httpAgent ?? nodeBuiltin('node:http')?.globalAgent)
  ) as Partial<Agent> | undefined;
  return Object.values(agent?.freeSockets ?? {});
}

/** The connections that one service may reuse. */
export class IdleSockets {
  readonly #isPoolHidden: boolean;
  #lookedAt = -Infinity;
  #hasSent = false;

  /** @param isPoolHidden - True of undici and `fetch`, which may hold sockets once they have sent. */
  constructor(isPoolHidden: boolean) {
    this.#isPoolHidden = isPoolHidden;
  }

  /** Gives a promise if a request to `url` must first wait for closed sockets to be noticed. */
  dropClosed(agents: Agents, url: string): Promise<void> | undefined {
    const { setImmediate } = timers;
    if (!setImmediate || Math.abs(now() - this.#lookedAt) < FRESH_MS) return undefined;
    // A `fetch` under fake timers is a mock, and a real wait would let their clock run ahead.
    const mayHideSome = this.#isPoolHidden && this.#hasSent && setTimeout === timers.setTimeout;
    const lists = idleSocketsOf(agents, url);
    this.#hasSent = true;
    if (lists.length === 0 && !mayHideSome) return undefined;
    // The first callback may run before the loop next reads from the network.
    return new Promise<void>((resolve) => setImmediate(() => setImmediate(resolve))).then(() => {
      this.#lookedAt = now();
      // An agent skips a socket that is destroyed, but not one that has only begun to close.
      for (const sockets of lists)
        for (const socket of sockets ?? []) if (socket.readableEnded) socket.destroy();
    });
  }
}
