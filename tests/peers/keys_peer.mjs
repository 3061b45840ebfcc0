// Makes snarkjs's calls in turn, and prints for each whether it gave false or threw.
// Usage: node keys_peer.mjs '[["zKey", "beacon", ARGUMENT, …], …]'
import * as snarkjs from "snarkjs";

const { log } = console;
// snarkjs prints some of its reasons.
console.log = () => {};
const accepted = [];
for (const [group, name, ...args] of JSON.parse(process.argv[2])) {
  if (name === "newAccumulator") args[0] = await snarkjs.curves.getCurveFromName(args[0]);
  accepted.push(
    await snarkjs[group][name](...args).then(
      (result) => result !== false && result !== -1,
      () => false,
    ),
  );
}
log(JSON.stringify(accepted));
process.exit();
