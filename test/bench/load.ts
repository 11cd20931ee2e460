import { Agent, request } from "node:http";
import { text } from "node:stream/consumers";
import { median, timed } from "./measure.ts";

const agent = new Agent({ keepAlive: true });
const [WARM_UP_ROUNDS, ROUNDS] = [2, 5];

/** A function that posts a query, with the variables for its nth use, and gives the reply's text. */
export function asking(url, query, variablesFor) {
  let uses = 0;
  return () =>
    new Promise((resolve, reject) => {
      const options = { method: "POST", agent, headers: { "content-type": "application/json" } };
      request(url, options, async (response) => {
        const body = await text(response);
        if (body.startsWith('{"data":{')) resolve(body);
        else reject(new Error(body));
      })
        .on("error", reject)
        .end(JSON.stringify({ query, variables: variablesFor(uses++) }));
    });
}

/** Measures each in turn, round after round, so that all meet the same noise. The first rounds warm them up. */
async function inTurns(asks, measure) {
  const results = asks.map(() => []);
  for (let round = 0; round < WARM_UP_ROUNDS + ROUNDS; round++)
    for (const [place, ask] of asks.entries()) results[place].push(await measure(ask));
  return results.map((each) => median(each.slice(WARM_UP_ROUNDS)));
}

/** With 16 clients at once. */
export function requestsPerSecond(asks) {
  return inTurns(asks, async (ask) => {
    let answered = 0;
    const end = performance.now() + 2500;
    const client = async () => {
      for (; performance.now() < end; answered++) await ask();
    };
    const { seconds } = await timed(() => Promise.all(Array.from({ length: 16 }, client)));
    return answered / seconds;
  });
}

/** The median, in milliseconds, for one client. */
export function latencies(asks) {
  return inTurns(asks, async (ask) => {
    const times = [];
    while (times.length < 200) times.push((await timed(ask)).seconds * 1000);
    return median(times);
  });
}
