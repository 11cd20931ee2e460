// Preloaded into the command, this notes each environment variable that it reads.
import { appendFileSync } from "node:fs";

const file = process.env.NOTED_VARIABLES;
process.env = new Proxy(process.env, {
  get(variables, name) {
    if (/^(FORC_INDEX_|DATABASE_URL|REDIS_URL)/.test(String(name))) appendFileSync(file, `${name}\n`);
    return variables[name];
  },
  set: (variables, name, value) => Reflect.set(variables, name, value),
});
