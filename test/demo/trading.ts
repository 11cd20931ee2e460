import { Interface } from "@fuel-ts/abi-coder";
import abi from "../../examples/exchange/abi/exchange-abi.json" with { type: "json" };
import { succeeding } from "../indexing/ledger.ts";
import { logDataReceipt, makeBlock, makeId } from "../replay/index.ts";
import { seededRandom } from "../simulation/seeded-random.ts";

const TAI64_EPOCH = 2n ** 62n + 10n;
const [PAST_SECONDS, PAST_STEP_SECONDS] = [48 * 3600, 600];
const MARKETS = ["ETH", "FUEL"].map((name, place) => ({
  pool: makeId(`${name} pool`),
  asset: makeId(name),
  price: 3000 / 50 ** place,
}));

/** Made-up swaps of the exchange, to follow its recording: `past` is the recording, moved back in time, and then two days of them. `next` gives a block of now. */
export function createTrading(exchange, recorded) {
  const lastBlock = recorded.at(-1);
  const coder = new Interface(abi);
  const { concreteTypeId } = abi.concreteTypes.find(({ type }) => type.endsWith("::Swap"));
  const { logId } = abi.loggedTypes.find((each) => each.concreteTypeId === concreteTypeId);
  const random = seededRandom("demo");
  let height = Number(lastBlock.height);

  function swap() {
    const market = MARKETS[random(MARKETS.length)];
    market.price *= 1 + (random(201) - 100) / 20_000;
    const amount = 10 ** (3 + random(3)) + random(10_000);
    const trader = { Address: { bits: makeId(`trader ${random(40)}`) } };
    const sold = { asset: { bits: market.asset }, amount };
    const value = {
      pool: { bits: market.pool },
      trader,
      sold,
      bought: Math.round(amount * market.price),
      fee: Math.ceil(amount * 0.003),
    };
    return succeeding(logDataReceipt({ id: exchange, logId, data: coder.encodeType(concreteTypeId, value) }));
  }

  const blockAt = (time, swaps) => makeBlock(++height, Array.from({ length: swaps }, swap), { time });
  const now = () => Math.floor(Date.now() / 1000);
  const start = now() - PAST_SECONDS;
  const shift = BigInt(start) + TAI64_EPOCH - BigInt(lastBlock.header.time);
  const past = recorded.map((block) => ({
    ...block,
    header: { ...block.header, time: String(BigInt(block.header.time) + shift) },
  }));
  for (let time = start + 1; time < now(); time += PAST_STEP_SECONDS) {
    // Busier by day than by night.
    past.push(blockAt(time, 1 + random(Math.round(7 + 5 * Math.sin((2 * Math.PI * time) / 86_400)))));
  }
  return { past, next: () => blockAt(now(), Number(random(4) === 0)) };
}
