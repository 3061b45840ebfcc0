// Loaded into the device's process before its script. FAULT says how it fails at its first message.
const process = require("node:process");
const v8 = require("node:v8");
const { runInThisContext } = require("node:vm");

if (process.env.FAULT === "start") throw new Error("cannot start");

// As a later Node might. A script that declares one of them again does not compile.
runInThisContext("let navigator, Channel, calls;");
const known = new Set(Object.getOwnPropertyNames(globalThis));
const die = (text) => process.stderr.write(text, () => process.exit(1));

const faults = {
  globals() {
    // Node itself adds these for a script.
    const nodes = /^(module|exports|require|__filename|__dirname)$/;
    const added = Object.keys(globalThis).filter((name) => !known.has(name) && !nodes.test(name));
    die(`new globals: ${added.join() || "none"}`);
  },
  stop: () => process.kill(process.pid, "SIGSTOP"),
  talk: () => die(`${"chatter ".repeat(100_000)}last words`),
  throw(secret) {
    throw Object.assign(new RangeError(`${secret}\n    at ${secret}`), { secret });
  },
  reject: (secret) => void Promise.reject(secret),
};

const { deserialize } = v8;
v8.deserialize = (bytes) => {
  faults[process.env.FAULT](`the witness ${deserialize(bytes).value.witness.values}`);
  // No call, so the process gives no answer.
  return {};
};
