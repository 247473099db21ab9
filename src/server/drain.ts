// Ends a server's connections, each as soon as it has no request open.

import type { Server, ServerResponse } from 'node:http';
import { Server as Listener, type Socket } from 'node:net';

/** How long a client that has stalled, in sending or in reading, may hold up the end. */
const GRACE_MILLISECONDS = 10_000;

/** Call it before the server listens. Returns the function that stops it. */
export function drainer(server: Server): () => Promise<void> {
  const connections = new Map<Socket, Set<ServerResponse>>();
  let isDraining = false;
  server.on('connection', (socket) => {
    connections.set(socket, new Set());
    socket.once('close', () => connections.delete(socket));
  });
  server.prependListener('request', ({ socket }, response) => {
    const open = connections.get(socket)!.add(response);
    response.once('close', () => {
      open.delete(response);
      if (isDraining && open.size === 0) socket.destroySoon();
    });
  });

  return async () => {
    isDraining = true;
    // The HTTP server's own close would cut off an answer that is complete, but not yet sent in full.
    const closed = new Promise((resolve) => Listener.prototype.close.call(server, resolve));
    for (const [socket, open] of connections) if (open.size === 0) socket.destroy();
    const timer = setInterval(() => {
      for (const [socket, open] of connections)
        if (![...open].some(({ req, writableEnded }) => req.complete && !writableEnded)) socket.destroy();
    }, GRACE_MILLISECONDS);
    await closed;
    clearInterval(timer);
  };
}
