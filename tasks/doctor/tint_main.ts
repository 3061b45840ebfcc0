/**
 * Prints the errors that Tint, Chromium's compiler, finds in the WGSL on standard input. The argument
 * names Dawn's package: imported by a literal name, it would be fetched for every task.
 */
const dawn: { create(options: string[]): GPU } = await import(Deno.args[0]);
const code = await new Response(Deno.stdin.readable).text();
// The null back end needs no driver.
const gpu = dawn.create(["backend=null"]);
const device = await (await gpu.requestAdapter())!.requestDevice();
device.pushErrorScope("validation");
const { messages } = await device.createShaderModule({ code }).getCompilationInfo();
const errors = messages.filter(({ type }) => type === "error");
console.log(JSON.stringify(errors.map(({ lineNum, message }) => ({ line: lineNum, message }))));
Deno.exit(0);
