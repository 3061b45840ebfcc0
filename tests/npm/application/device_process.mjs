// usage: node device_process.mjs FIXTURE
// What an application is told when the device's process dies, for each of faults.cjs's faults.
import assert from "node:assert/strict";
import childProcess from "node:child_process";
import { syncBuiltinESMExports } from "node:module";
import { resolve } from "node:path";
import process from "node:process";
import timers from "node:timers";

/** For each process that is started. The last one stays. */
let faults;
const { spawn } = childProcess;
childProcess.spawn = (program, args, options) =>
  spawn(program, ["--require", resolve("faults.cjs"), ...args], {
    ...options,
    env: { ...options.env, FAULT: faults.length > 1 ? faults.shift() : faults[0] },
  });
syncBuiltinESMExports();
const { groth16 } = await import("snarkjs");

async function errorWith(...names) {
  faults = names;
  const files = ["circuit.zkey", "witness.wtns"].map((file) => `${process.argv[2]}/${file}`);
  const error = await groth16.prove(...files).catch((error) => error);
  assert.equal(error.name, "DeviceLostError");
  return error.message;
}

assert.match(await errorWith("start"), /status 1\. Its standard error [^]*cannot start/);
assert.match(await errorWith("globals"), /new globals: none$/);
const { setInterval } = timers;
// The next process is watched by a clock that runs ten times as fast.
timers.setInterval = (tick, ms) => {
  timers.setInterval = setInterval;
  syncBuiltinESMExports();
  return setInterval(tick, ms / 10);
};
syncBuiltinESMExports();
assert.match(await errorWith("stop", "talk"), /last words$/, "one that stops is replaced");
const long = await errorWith("talk");
assert.ok(long.endsWith("last words") && long.length < 5000, long);
for (const name of ["throw", "reject"]) {
  const message = await errorWith(name);
  assert.match(message, name === "throw" ? /RangeError.*\n +at .*faults\.cjs/ : /Uncaught string/);
  assert.doesNotMatch(message, /witness/);
}
