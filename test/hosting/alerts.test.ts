import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { describeUnless } from "../support/skip.ts";

const cwd = new URL("../../infra/prometheus", import.meta.url);

describeUnless(spawnSync("promtool", ["--version"]).error && "promtool is not on PATH")("Prometheus's files", () => {
  test.each(["check config prometheus.yml", "test rules alerts.test.yml"])("pass promtool %s", (command) => {
    const { status, stdout, stderr } = spawnSync("promtool", command.split(" "), { cwd, encoding: "utf8" });
    expect(status, stdout + stderr).toBe(0);
  });
});
