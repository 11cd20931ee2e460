import { once } from "node:events";
import { connect, createServer } from "node:net";

/**
 * Stands between a client and Postgres on this machine. `judge(bytes)` sees each piece that the client sends and may
 * answer "drop", to cut the connection before Postgres gets it, or "deafen", to deliver it and lose the reply: a
 * COMMIT then takes effect without the client's knowing.
 */
export async function startFlakyLink(databaseUrl, judge) {
  const target = new URL(databaseUrl);
  const sockets = new Set();
  const server = createServer({ noDelay: true }, (client) => {
    const postgres = connect({ host: target.hostname, port: Number(target.port), noDelay: true });
    for (const [socket, other] of [
      [client, postgres],
      [postgres, client],
    ]) {
      sockets.add(socket);
      socket.on("error", () => {}).on("close", () => sockets.delete(socket) && other.end());
    }
    postgres.on("data", (bytes) => client.destroyed || client.write(bytes));
    client.on("data", (bytes) => {
      const verdict = judge(bytes);
      if (verdict !== "drop") postgres.write(bytes);
      if (verdict) client.destroy();
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = new URL(databaseUrl);
  url.port = String(server.address().port);
  return {
    url: url.href,
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
    },
  };
}
