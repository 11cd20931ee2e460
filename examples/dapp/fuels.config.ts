import { createConfig, defaultConsensusKey } from "fuels";

// `fuels dev` starts a node of its own, unless VITE_NODE_URL names one.
const { VITE_NODE_URL: providerUrl, VITE_PRIVATE_KEY: privateKey = defaultConsensusKey } = process.env;

export default createConfig({
  contracts: ["./contract"],
  output: "./src/sway-api",
  ...(providerUrl ? { providerUrl, privateKey, autoStartFuelCore: false } : { fuelCorePort: 4000 }),
});
