import { expect, test } from "vitest";
import { createSessions } from "./sessions.ts";

const plan = {
  model: { tables: [] },
  eventTables: [],
  contracts: [],
  startBlock: 0,
  handlers: { code: "", sourceMap: "" },
};

function startSessions() {
  const counts = { loads: 0, resets: 0 };
  const sandbox = { describe: async () => ({ subscriptions: [], load: counts.loads++ }), reset: () => counts.resets++ };
  const withSession = createSessions({ open: () => sandbox });
  const takeTurn = (deploymentId, revision = 1) =>
    withSession({ deploymentId, revision, plan, height: 0 }, async (session) => session);
  return { counts, takeTurn };
}

test.for([
  [1000, 0],
  [4001, 10],
])(
  "%i deployments that take turns are loaded again at most %i times in two more rounds",
  async ([deployments, most]) => {
    const { counts, takeTurn } = startSessions();
    for (let turn = 0; turn < 3 * deployments; turn++) await takeTurn(turn % deployments);
    expect(counts.loads - deployments).toBeLessThanOrEqual(most);
  },
);

test("a new revision frees the instance of the old", async () => {
  const { counts, takeTurn } = startSessions();
  expect(await takeTurn(1, 1)).not.toBe(await takeTurn(1, 2));
  expect(counts).toEqual({ loads: 2, resets: 1 });
});

test("two turns at once have a session each, and one is kept", async () => {
  const { counts, takeTurn } = startSessions();
  await takeTurn(1);
  const [one, other] = await Promise.all([takeTurn(1), takeTurn(1)]);
  expect(one).not.toBe(other);
  expect(counts).toEqual({ loads: 2, resets: 1 });
});
