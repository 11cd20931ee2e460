import { expect, test } from "vitest";
import { chooseNetwork } from "./choose-network.ts";

const testnet = { name: "testnet", origins: ["https://testnet.example"], fuelChainId: "0" };
const local = { name: "dev", origins: ["http://127.0.0.1:4000"], fuelChainId: "0" };
const onLocalNode = { deployedOn: { chainId: "0", origin: "http://localhost:4000" } };

test("the address decides between networks that share a chain id", () => {
  expect(chooseNetwork(onLocalNode, [testnet, local])).toBe("dev");
  expect(chooseNetwork({ deployedOn: { chainId: "0", origin: "https://testnet.example" } }, [local, testnet])).toBe(
    "testnet",
  );
});

test("a contract on a local node is never looked for on testnet", () => {
  expect(() => chooseNetwork(onLocalNode, [testnet])).toThrow(
    "at http://localhost:4000, which this service does not follow",
  );
});
