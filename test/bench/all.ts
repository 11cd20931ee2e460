// `npm run bench`. BENCH_EVENTS sets the size, and `-- -t NAME` picks benchmarks. docs/performance.md has the method.
import "./backfill.ts";
import "./reindex.ts";
import "./handlers.ts";
import "./handlers-at-tip.ts";
import "./queries.ts";
import "./query-memory.ts";
import "./latency.ts";
import "./live.ts";
import "./idle.ts";
import "./history.ts";
import "./parquet.ts";
import "./fairness.ts";
import "./tenants.ts";
import "./citus.ts";
import "./real-node.ts";
