import { existsSync } from "node:fs";
import { dirname, join, parse, relative, sep } from "node:path";
import { UserError } from "@forc-index/errors";
import { type Field, scalars, type Table } from "@forc-index/schema";
import { printKey } from "@forc-index/schema/typescript";
import { showPath } from "../files/text-file.ts";
import { writeFileAtomically } from "../files/write-file.ts";
import type { IndexerPlan } from "../indexer-plan.ts";
import type { Project } from "../manifest/project.ts";
import { amm } from "./amm.ts";
import { nft } from "./nft.ts";
import { token } from "./token.ts";

export const DEFAULT_ENTITIES_PATH = "index/entities.graphql";
export const DEFAULT_HANDLERS_PATH = "index/handlers.ts";
export const TYPES_FILE = "handlers.d.ts";

/** The event that the sample counts, and the field of it that it adds up. */
interface Sample {
  readonly table: string;
  readonly amount: Field | undefined;
}

const access = (name: string): string => (printKey(name) === name ? `.${name}` : `[${printKey(name)}]`);
const familyOf = ({ shape }: Field): string | false => shape.kind === "scalar" && scalars[shape.scalar].family;

/** A logged type that is not an error makes the best sample. Without one, every contract has calls. */
function chooseSample({ contracts }: IndexerPlan): Sample {
  const amountOf = ({ fields }: Table): Field | undefined =>
    fields.find(
      (it) => !it.name.startsWith("_") && !it.nullable && ["bigint", "number"].includes(familyOf(it) as string),
    );
  const structs = contracts.flatMap(({ abi, bindings }) =>
    [...bindings.logs].filter(([id]) => abi.loggedTypes.get(id)?.kind === "struct").map(([, { table }]) => table),
  );
  const table = structs.find(amountOf) ?? structs[0];
  return { table: table?.name ?? "_Call", amount: table && amountOf(table) };
}

function printEntities({ table, amount }: Sample): string {
  return `"""What one contract's ${table} events add up to."""
type Tally @entity {
  """The contract's id."""
  id: ID!
  count: U64!${amount ? `\n  """The sum of their ${amount.name}."""\n  total: BigInt!` : ""}
  lastBlock: U32!
}
`;
}

function printHandlers({ table, amount }: Sample): string {
  const value = amount && `event${access(amount.name)}`;
  const total = amount
    ? `\n    total: tally.total + ${familyOf(amount) === "number" ? `BigInt(${value})` : value},`
    : "";
  return `import { on, Tally } from "forc-index/generated";

on${access(table)}(({ ${amount ? "event, " : ""}meta }) => {
  const tally = Tally.getOrCreate(meta.contractId, { count: 0n, ${amount ? "total: 0n, " : ""}lastBlock: 0 });
  Tally.save({
    ...tally,
    count: tally.count + 1n,${total}
    lastBlock: meta.blockHeight,
  });
});
`;
}

function printTest({ table, amount }: Sample, handlersName: string): string {
  const event = (number: number): string =>
    amount ? `{ ${printKey(amount.name)}: ${number}${familyOf(amount) === "number" ? "" : "n"} }` : "{}";
  return `import { Tally } from "forc-index/generated";
import { emit, expect, makeId, test } from "forc-index/testing";
import ${JSON.stringify(`./${handlersName}`)};

test("each ${table} is added to its contract's tally", () => {
  const contractId = makeId(1);

  emit${access(table)}(${event(2)}, { contractId });
  emit${access(table)}(${event(3)}, { contractId, blockHeight: 10 });

  expect(Tally.load(contractId)).toEqual({ id: contractId, count: 2n, ${amount ? "total: 5n, " : ""}lastBlock: 10 });
});
`;
}

function printTsconfig(typesPath: string): string {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    target: "es2023",
    lib: ["es2023"],
    types: [],
    module: "preserve",
    moduleResolution: "bundler",
    allowImportingTsExtensions: true,
  };
  return `${JSON.stringify({ compilerOptions, include: ["**/*.ts", typesPath.split(sep).join("/")] }, null, 2)}\n`;
}

/** For an indexer with no ABI, which has only the chain itself to look at. */
const CHAIN_ENTITIES = `"""How many transactions have run a contract or a script on one day."""
type Day @entity {
  id: ID!
  transactions: U32!
}
`;
const CHAIN_HANDLERS = `import { Day, onTransaction } from "forc-index/generated";

onTransaction(
  ({ meta }) => {
    const day = Day.getOrCreate(meta.timestamp.slice(0, 10), { transactions: 0 });
    Day.save({ ...day, transactions: day.transactions + 1 });
  },
  { everywhere: true },
);
`;

const TEMPLATES = { token, nft, amm };

export type TemplateName = keyof typeof TEMPLATES;

/** Writes a template's entities, handlers and test. Gives their paths, and what the ABI lacks for it. */
export function scaffoldTemplate(
  project: Project,
  plan: IndexerPlan,
  name: TemplateName,
): { paths: string[]; warnings: readonly string[] } {
  const { entities, handlers, test, warnings } = TEMPLATES[name](plan);
  const paths = pathsOf(project);
  const { dir, name: stem, base } = parse(paths.handlers);
  const [tools, own] = name === "amm" ? ["expect, test", "{ recordSwap } from "] : ["emit, expect, makeId, test", ""];
  const testText = `import { ${test.imports} } from "forc-index/generated";
import { ${tools} } from "forc-index/testing";
import ${own}${JSON.stringify(`./${base}`)};

${test.body}`;
  const files = new Map([
    [paths.entities, entities],
    [paths.handlers, handlers],
    [join(dir, `${stem}.test.ts`), testText],
  ]);
  const taken = [...files.keys()].find((path) => existsSync(path));
  if (taken)
    throw new UserError(`${showPath(taken)} is there already, and a template replaces no file.`, "Move it away first.");
  for (const [path, content] of files) writeFileAtomically(path, content);
  return { paths: [...files.keys()], warnings };
}

function pathsOf({ folder, settings }: Project): { entities: string; handlers: string } {
  return {
    entities: settings.entities?.value ?? join(folder, DEFAULT_ENTITIES_PATH),
    handlers: settings.handlers?.value ?? join(folder, DEFAULT_HANDLERS_PATH),
  };
}

/** Writes the files that are missing, and gives their paths. The sample is written only where it replaces nothing. */
export function scaffoldHandlers(project: Project, plan: IndexerPlan | undefined): string[] {
  const { entities, handlers } = pathsOf(project);
  const { dir, name, base } = parse(handlers);
  const sample = plan && chooseSample(plan);
  const files = new Map<string, string>();
  if (!plan || !sample) {
    const stub =
      'import { onBlock } from "forc-index/generated";\n\nonBlock(({ block }) => console.log(block.height));\n';
    files.set(entities, CHAIN_ENTITIES).set(handlers, existsSync(entities) ? stub : CHAIN_HANDLERS);
  } else if (!existsSync(entities) && !existsSync(handlers)) {
    files.set(entities, printEntities(sample)).set(handlers, printHandlers(sample));
    files.set(join(dir, `${name}.test.ts`), printTest(sample, base));
  } else {
    files.set(entities, printEntities(sample));
    const logged = plan.contracts.flatMap(({ abi, bindings }) =>
      [...bindings.logs].flatMap(([id, { table }]) => (abi.loggedTypes.get(id)?.kind === "struct" ? table.name : [])),
    );
    const stubs = [...new Set([sample.table, ...logged])].map(
      (table) => `on${access(table)}(({ event }) => console.log(event));\n`,
    );
    files.set(handlers, `import { on } from "forc-index/generated";\n\n${stubs.join("")}`);
  }
  files.set(
    join(dir, "tsconfig.json"),
    printTsconfig(relative(dirname(handlers), join(project.folder, "out", "index", TYPES_FILE))),
  );
  const missing = [...files].filter(([path]) => !existsSync(path));
  for (const [path, content] of missing) writeFileAtomically(path, content);
  return missing.map(([path]) => path);
}
