import { compileDecoder, DecodeError, formatType, tryDecode } from "@forc-index/abi";
import {
  type DetailsReading,
  findContractReads,
  keepContractRead,
  type PlacedCall,
  readChainHead,
} from "@forc-index/archive";
import type { CallOutcome, ContractCaller } from "@forc-index/chain";
import { describeError, UserError } from "@forc-index/errors";
import { countFetched } from "@forc-index/registry";
import { z } from "zod";
import { functionsOf } from "../api/layout.ts";
import type { HandlerPlan } from "../api/plan.ts";
import type { Sandbox } from "../engines/handler-engine.ts";
import { invalidOutput, parseOutput, SandboxFault } from "../engines/sandbox-fault.ts";
import { type Discovery, type Item, MAX_READS_PER_EVENT, type ReadAnswer, type ReadKey } from "../runtime/index.ts";
import { answerOfChain } from "./chain-reads.ts";
import { blameItem } from "./handler-fault.ts";
import { contractRead, expectForm, question } from "./output-forms.ts";

const CONCURRENT_CALLS = 8;
/** Of a read's arguments as JSON. */
const MAX_READ_LENGTH = 64 * 1024;
/** Of a batch's results together. */
const MAX_RESULT_BYTES = 32 * 1024 * 1024;

const missingReads = z.array(z.array(z.string().max(MAX_READ_LENGTH)).max(MAX_READS_PER_EVENT));

export interface Preprocessing extends DetailsReading {
  readonly deploymentId: number;
  readonly plan: HandlerPlan;
  readonly sandbox: Sandbox;
  readonly caller: ContractCaller | undefined;
}

interface Read extends PlacedCall {
  readonly key: ReadKey;
  readonly item: Item;
  readonly toAnswer: (outcome: CallOutcome) => ReadAnswer;
}

async function planRead(plan: HandlerPlan, key: ReadKey, item: Item): Promise<Read> {
  const { contract, id, function: functionName, arguments: values } = expectForm(contractRead, parseOutput(key));
  const called = functionsOf(plan, contract).get(functionName);
  if (!called) throw invalidOutput();
  // Few indexers read contracts, and abi-coder takes a while to load.
  const { encodeValue } = await import("./encode-value.ts");
  const argumentData = Buffer.concat(called.inputs.map(({ type }, place) => encodeValue(type, values[place])));
  const toAnswer = (outcome: CallOutcome): ReadAnswer => {
    const subject = `${functionName} of contract ${id}`;
    if ("failure" in outcome) return { error: `${subject} ${outcome.failure}` };
    const value = tryDecode(compileDecoder(called.output), outcome.data);
    if (!(value instanceof DecodeError)) return { value };
    return { error: `${subject} did not return ${formatType(called.output)}. ${value.message}` };
  };
  return { key, item, height: item[1].blockHeight, contractId: id, functionName, argumentData, toAnswer };
}

async function askNode({ sql, chain, caller }: Preprocessing, read: Read): Promise<CallOutcome> {
  if (!caller) throw new Error("A preprocessor needs the network's node, and this worker was not given it.");
  const outcome = await caller.call(read, read.height, await readChainHead(sql, chain));
  await keepContractRead(sql, chain, read, outcome);
  return outcome;
}

function blaming(item: Item, error: unknown): unknown {
  return error instanceof UserError ? blameItem(item, new SandboxFault(describeError(error))) : error;
}

/**
 * Gets the answer to every read that these items' preprocessors will make. They are run again with each round's
 * answers until none waits for more, so that no thread is taken up while a node is slow.
 */
export async function preprocess(options: Preprocessing, items: readonly Item[]): Promise<Discovery["answers"]> {
  const { sql, chain, plan, sandbox } = options;
  const answers = new Map<ReadKey, ReadAnswer>();
  let bytes = 0;
  for (let [waiting, round] = [items, 0]; waiting.length > 0; round++) {
    const discovery: Discovery = { items: waiting, answers: [...answers] };
    const output = await sandbox
      .call("discover", JSON.stringify(discovery), async (text) =>
        JSON.stringify(await answerOfChain(options, expectForm(question, parseOutput(text)), items)),
      )
      .catch((error) => {
        throw error instanceof SandboxFault ? blameItem(waiting[error.item], error) : error;
      });
    const missing = expectForm(missingReads, output);
    if (round > MAX_READS_PER_EVENT) throw invalidOutput();
    const reads = new Map<ReadKey, Read>();
    for (const [place, item] of waiting.entries()) {
      try {
        for (const key of missing[place] ?? []) if (!reads.has(key)) reads.set(key, await planRead(plan, key, item));
      } catch (error) {
        throw blaming(item, error);
      }
    }
    waiting = waiting.filter((_, place) => missing[place]?.length);

    const queue = [...reads.values()];
    const stored = queue.length > 0 ? await findContractReads(sql, chain, queue) : [];
    let [next, contractReads] = [0, 0];
    const serve = async (): Promise<void> => {
      for (let place = next++; place < queue.length; place = next++) {
        const read = queue[place] as Read;
        try {
          if (!stored[place]) contractReads++;
          const outcome = stored[place] ?? (await askNode(options, read));
          bytes += "data" in outcome ? outcome.data.length : 0;
          if (bytes > MAX_RESULT_BYTES)
            throw new UserError(`Reads gave more than ${MAX_RESULT_BYTES >> 20} MB for one block.`);
          answers.set(read.key, read.toAnswer(outcome));
        } catch (error) {
          next = queue.length;
          throw blaming(read.item, error);
        }
      }
    };
    const outcomes = await Promise.allSettled(Array.from({ length: CONCURRENT_CALLS }, serve));
    await countFetched(sql, options.deploymentId, { contractReads });
    for (const served of outcomes) if (served.status === "rejected") throw served.reason;
  }
  return [...answers];
}
