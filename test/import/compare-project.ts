import { readFileSync } from "node:fs";
import { join } from "node:path";
import { buildSchema, getNamedType, isNonNullType, isObjectType } from "graphql";
import { expect } from "vitest";
import { parse } from "yaml";
import { succeeding } from "../indexing/ledger.ts";
import { startService } from "../indexing/start-service.ts";
import { logDataReceipt, makeBlock } from "../replay/index.ts";
import { seededRandom } from "../simulation/seeded-random.ts";
import { runCli } from "../support/cli.ts";
import { loadPlainly, makeLog } from "./plain-envio.ts";

const SCALARS = "scalar BigInt scalar BigDecimal scalar Bytes scalar Timestamp scalar Json\n";

/** For each entity, its stored fields under the names that handlers use. */
function readEntities(folder) {
  const schema = buildSchema(SCALARS + readFileSync(join(folder, "schema.graphql"), "utf8"), { assumeValidSDL: true });
  const types = Object.values(schema.getTypeMap()).filter((type) => isObjectType(type) && !type.name.startsWith("__"));
  return types.map((type) => ({
    name: type.name,
    fields: Object.values(type.getFields())
      .filter(({ astNode }) => !astNode.directives.some(({ name }) => name.value === "derivedFrom"))
      .map((field) => ({
        key: field.name + (isObjectType(getNamedType(field.type)) ? "_id" : ""),
        isRequired: isNonNullType(field.type),
      })),
  }));
}

function asServed(value) {
  if (value instanceof Date) return value.toISOString().replace(/\.?0*Z$/, "+00:00");
  return typeof value === "bigint"
    ? String(value)
    : typeof value === "object" && value?.toFixed
      ? value.toFixed()
      : (value ?? null);
}

/**
 * Creates and deploys a version 2 project as it lies, over generated events for each of its handlers, and compares
 * its rows with those of a plain store. `randomFields` tells the fields that its handlers fill at random.
 */
export async function compareProject(folder, configName, { events = 120, randomFields = () => false } = {}) {
  const [network] = parse(readFileSync(join(folder, configName), "utf8"), { schema: "failsafe" }).networks;
  const plain = loadPlainly(join(folder, network.contracts[0].handler));
  const entities = readEntities(folder);
  const isComplete = () =>
    entities.every(({ name, fields }) =>
      plain.rowsOf(name).every((row) => fields.every(({ key, isRequired }) => !isRequired || row[key] != null)),
    );
  const random = seededRandom(configName);
  const first = Math.max(Number(network.start_block), 1);
  const blocks = new Map();
  const runs = Object.fromEntries(plain.handled.map((name) => [name, 0]));
  for (let count = 0; count < events; count++) {
    const name = plain.handled[count % 2 ? random(plain.handled.length) : (count / 2) % plain.handled.length];
    const contract = network.contracts.find((each) => name.startsWith(`${each.name}.`));
    const event = contract.events.find((each) => name.endsWith(`.${each.name}`));
    const abi = JSON.parse(readFileSync(join(folder, contract.abi_file_path), "utf8"));
    const typeId = abi.concreteTypes.find(({ type }) => type.split(/[ :]/).at(-1) === event.name)?.concreteTypeId;
    const logId = event.logId ?? abi.loggedTypes.find(({ concreteTypeId }) => concreteTypeId === typeId).logId;
    const addresses = [contract.address].flat();
    const [srcAddress, height] = [addresses[random(addresses.length)], first + (count >> 2)];
    const { data, params } = makeLog(abi, logId, random);
    const transactions = [...(blocks.get(height) ?? []), succeeding(logDataReceipt({ id: srcAddress, logId, data }))];
    const made = makeBlock(height, transactions);
    const place = transactions.length - 1;
    const block = { id: made.id, height, time: 1_735_689_600 + height };
    const given = {
      params,
      chainId: Number(network.id),
      srcAddress,
      logIndex: place * 65_536,
      transaction: { id: made.transactions[place].id },
      block,
    };
    // An event that the handler cannot take would stop Envio too.
    if (!(await plain.run(name, given, isComplete))) continue;
    blocks.set(height, transactions);
    runs[name]++;
  }

  const height = first + (events >> 2);
  const { node, platform } = await startService({
    blocks: (at) => makeBlock(at, blocks.get(at)),
    height,
    chainId: network.id,
  });
  const env = { FORC_INDEX_URL: platform.url, FORC_INDEX_TOKEN: platform.token };
  const created = await runCli(["create", "--namespace", "acme", "--json"], { cwd: folder });
  const deployed = await runCli(["deploy", "--wait"], { cwd: folder, env });
  expect(deployed.status, created.stderr + deployed.stderr).toBe(0);
  const path = `acme/${JSON.parse(created.stdout).identifier}/v1/graphql`;
  let rows = 0;
  for (const { name, fields } of entities) {
    const keys = fields.map(({ key }) => key);
    const print = (all) =>
      all
        .map((row) =>
          JSON.stringify(keys.map((key) => (randomFields(name, key) ? typeof row[key] : asServed(row[key])))),
        )
        .sort();
    expect(print((await platform.query(path, `{ ${name} { ${keys.join(" ")} } }`))[name]), name).toEqual(
      print(plain.rowsOf(name)),
    );
    rows += plain.rowsOf(name).length;
  }
  return { node, platform, path, plain, runs, rows, height };
}
