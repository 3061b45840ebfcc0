/** Prints the driver of the adapter that Deno picks, as `gpu.driver` has it. */
import { describeDriver, requestAdapter } from "../../src/gpu/adapter.ts";

console.log(describeDriver(await requestAdapter("high-performance")));
