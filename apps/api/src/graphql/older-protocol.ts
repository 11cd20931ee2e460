import { GRAPHQL_TRANSPORT_WS_PROTOCOL, type WebSocket as ProtocolSocket } from "graphql-ws";

/** subscriptions-transport-ws calls its protocol this. Its library is no longer kept, and Hasura's clients still use it. */
export const OLDER_PROTOCOL = "graphql-ws";

const NORMAL_CLOSURE = 1000;
const RENAMED = new Map(Object.entries({ start: "subscribe", stop: "complete" }));

/** The socket as if its client spoke the newer protocol, from which the older differs in little but names. */
export function speakOlderProtocol(socket: ProtocolSocket): ProtocolSocket & { keepAlive(): void } {
  let greeted = Promise.resolve();
  const keepAlive = (): void => void socket.send('{"type":"ka"}');
  return {
    protocol: GRAPHQL_TRANSPORT_WS_PROTOCOL,
    close: socket.close,
    keepAlive,
    async send(text): Promise<void> {
      // Only the envelope comes before the payload, so the first match is never a user's text.
      const envelopeEnd = text.includes('"payload"') ? text.indexOf('"payload"') : text.length;
      await socket.send(text.slice(0, envelopeEnd).replace('"type":"next"', '"type":"data"') + text.slice(envelopeEnd));
      if (text.startsWith('{"type":"connection_ack"')) keepAlive();
    },
    onMessage: (handle) =>
      socket.onMessage(async (text) => {
        let message: { readonly type: string; readonly id?: unknown; readonly payload?: unknown };
        try {
          message = Object(JSON.parse(text));
        } catch {
          return await handle(text);
        }
        const { type, id, payload } = message;
        if (type === "connection_terminate") return await socket.close(NORMAL_CLOSURE, "");
        const translated = JSON.stringify({
          type: RENAMED.get(type) ?? type,
          id: id === undefined ? id : String(id),
          payload: payload ?? undefined,
        });
        if (type === "connection_init") greeted = handle(translated);
        // Its clients do not wait to be acknowledged, which the newer protocol takes for an offence.
        await (type === "connection_init" ? greeted : greeted.then(() => handle(translated)));
      }),
  };
}
