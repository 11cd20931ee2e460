import fc from "fast-check";
import { expect, test } from "vitest";
import { firstBlockToKeep, nextStep, PAUSE_SECONDS } from "./life-cycle.ts";

/** One indexer, its users, its chain and its workers, which do only what `nextStep` says. */
function createModel() {
  const all = [];
  const withRole = (role) => all.find((each) => each.role === role);
  const model = { now: 0, head: 50, prunedBelow: 0, all, withRole };
  const since = (time) => (time === null ? null : model.now - time);

  function factsOf(each) {
    const live = each.role === "pending" && withRole("live");
    const last = Math.min(model.head, each.endBlock ?? Infinity);
    return {
      ...each,
      chainState: "current",
      archivedTo: each.nextBlock <= last && each.nextBlock >= model.prunedBelow ? last : null,
      idle: false,
      postponed: false,
      secondsSincePause: since(each.pausedUntil),
      secondsSinceTip: since(each.atTipAt),
      secondsSinceRetired: since(each.retiredAt),
      secondsSinceRunning: since(each.ranAt),
      live: live?.nextBlock > 0 ? { nextBlock: live.nextBlock, secondsSincePause: since(live.pausedUntil) } : null,
    };
  }

  const retire = (each) => each && Object.assign(each, { role: "retired", retiredAt: model.now });
  const run = (each) => each && Object.assign(each, { state: "running", targetHeight: model.head, ranAt: model.now });
  const hasEnded = (each) => each.endBlock !== null && each.nextBlock > each.endBlock;

  const jobs = {
    "build indexes"(each) {
      expect(each.indexes, "the way that holds up writes is for first indexes alone").toBe("none");
      each.indexes = "current";
    },
    "update indexes"(each) {
      expect(each.indexes).not.toBe("none");
      each.indexes = "current";
    },
    "build search index": (each) => Object.assign(each, { searchIndex: null }),
    "pause live"() {
      const live = withRole("live");
      expect(live.pausedUntil ?? -Infinity, "it gets to run between pauses").toBeLessThan(model.now - PAUSE_SECONDS);
      live.pausedUntil = model.now + PAUSE_SECONDS;
    },
    switch(each) {
      const live = withRole("live");
      // What a reader gets next is whole, has its indexes, and is no older than what they had.
      expect(each).toMatchObject({
        role: "pending",
        state: "running",
        indexes: expect.stringMatching(/current|outdated/),
      });
      if (!hasEnded(each))
        expect(each.nextBlock).toBeGreaterThanOrEqual(Math.max(live.nextBlock, each.targetHeight + 1));
      retire(withRole("previous"));
      Object.assign(live, { role: "previous", pausedUntil: null });
      each.role = "live";
    },
    drop(each) {
      expect(each.role).toBe("retired");
      expect(model.now, "a query may still be reading it").toBeGreaterThan(each.retiredAt);
      all.splice(all.indexOf(each), 1);
    },
  };

  return Object.assign(model, {
    hasEnded,
    deploy(endBlock) {
      retire(withRole("pending"));
      const blank = {
        nextBlock: 0,
        indexes: "none",
        searchIndex: null,
        pausedUntil: null,
        atTipAt: null,
        retiredAt: null,
      };
      all.push(run({ ...blank, endBlock, role: withRole("live") ? "pending" : "live" }));
    },
    changeIndexes(role, indexes) {
      const each = run(withRole(role));
      if (each?.indexes === "current") each.indexes = indexes;
    },
    setState(role, state) {
      if (withRole(role)?.state === "running") Object.assign(withRole(role), { state, ranAt: model.now });
    },
    search: (role) => Object.assign(withRole(role) ?? {}, { searchIndex: { table: "T", column: "c" } }),
    resume: () => ["live", "pending"].map(withRole).forEach(run),
    rollBack() {
      if (!withRole("previous")) return;
      retire(withRole("pending"));
      run(withRole("previous")).role = "pending";
    },
    remove: () => ["live", "pending", "previous"].map(withRole).forEach(retire),
    pass(seconds, blocks) {
      model.now += seconds;
      model.head += blocks;
    },
    prune() {
      model.prunedBelow = Math.min(model.head, ...all.map((each) => firstBlockToKeep(factsOf(each)) ?? Infinity));
      for (const each of ["live", "pending"].map(withRole)) {
        if (each?.state === "running" && !hasEnded(each)) expect(model.prunedBelow).toBeLessThanOrEqual(each.nextBlock);
      }
    },
    fetch: () => Object.assign(model, { prunedBelow: 0 }),
    index(role, most) {
      const each = withRole(role);
      const facts = each && factsOf(each);
      if (!facts || !nextStep(facts).index) return;
      expect(each).toMatchObject({ state: "running", role: expect.stringMatching(/live|pending/) });
      expect(each.pausedUntil ?? 0).toBeLessThanOrEqual(model.now);
      expect(each.nextBlock).toBeGreaterThanOrEqual(model.prunedBelow);
      each.nextBlock = Math.min(facts.archivedTo + 1, each.nextBlock + most);
      if (each.nextBlock > facts.archivedTo) each.atTipAt = model.now;
    },
    runJobs(...failing) {
      for (const each of [...all]) {
        const { job } = nextStep(factsOf(each));
        if (job && !failing.includes(job)) jobs[job](each);
      }
    },
  });
}

const role = fc.constantFrom("live", "pending", "previous");
const call = (name, ...args) => fc.tuple(fc.constant(name), ...args);
const anyJob = fc.constantFrom("build indexes", "update indexes", "switch", "drop", "pause live", "none");
const action = fc.oneof(
  { weight: 3, arbitrary: call("deploy", fc.option(fc.integer({ min: 0, max: 600 }), { freq: 2 })) },
  { weight: 6, arbitrary: call("index", role, fc.constantFrom(1, 40, 10_000)) },
  { weight: 6, arbitrary: call("runJobs", anyJob) },
  { weight: 4, arbitrary: call("pass", fc.constantFrom(0.5, 3, 30, 100_000), fc.constantFrom(0, 1, 11, 200)) },
  call("changeIndexes", fc.constantFrom("live", "pending"), fc.constantFrom("changed", "outdated")),
  call("setState", role, fc.constantFrom("stopped", "held", "failed")),
  call("search", role),
  ...["resume", "rollBack", "remove", "prune", "fetch"].map((name) => call(name)),
);
const turns = fc.shuffledSubarray(["blocks", "live", "pending", "jobs"], { minLength: 4 });

test("whatever happened before, what can advance ends live or completed, and a reader never sees part of one", () => {
  const blocksPerRound = fc.constantFrom(0, 1, 11, 500);
  fc.assert(
    fc.property(fc.array(action, { maxLength: 60, size: "max" }), turns, blocksPerRound, (actions, order, blocks) => {
      const model = createModel();
      for (const [name, ...args] of actions) model[name](...args);

      // From here on users keep still and jobs succeed, but the chain grows and the turns come in any fixed order.
      const pending = model.withRole("pending");
      const wanted = pending?.state === "running" ? pending : model.withRole("live");
      model.fetch();
      for (let round = 0; round < 40; round++) {
        for (const turn of order) {
          if (turn === "blocks") model.pass(1, blocks);
          else if (turn === "jobs") model.runJobs();
          else model.index(turn, 2000);
        }
      }

      expect(model.withRole("live")).toBe(wanted);
      expect(model.withRole("retired")).toBeUndefined();
      if (wanted?.state !== "running") return;
      expect(wanted.indexes).toBe("current");
      expect(model.hasEnded(wanted) || wanted.nextBlock > model.head - blocks).toBe(true);
    }),
    { numRuns: 1000 },
  );
});

test("a deployment follows the tip while its indexes are updated, and does nothing on a chain that was replaced", () => {
  const model = {
    role: "live",
    state: "running",
    nextBlock: 9,
    endBlock: null,
    targetHeight: 5,
    archivedTo: 9,
    live: null,
  };
  const facts = { ...model, chainState: "current", indexes: "changed", secondsSincePause: null, searchIndex: null };

  expect(nextStep(facts)).toEqual({ index: "tip", job: "update indexes" });
  expect(nextStep({ ...facts, chainState: "replaced" })).toEqual({ index: null, job: null });
});
