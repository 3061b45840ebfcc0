/**
 * The `kiln` command with the device of faulty_device.ts. It also dies at once when it comes upon a
 * witness input that holds the text of KILN_TEST_POISON.
 */
const poison = Deno.env.get("KILN_TEST_POISON");

const { postMessage } = Worker.prototype;
Worker.prototype.postMessage = function (message, transfer) {
  if (poison && message.value?.source?.input?.includes(poison)) Deno.exit(137);
  postMessage.call(this, message, transfer as StructuredSerializeOptions);
};

const args = ["run", "--quiet", "--allow-read", "--allow-write", "--allow-env", "--allow-run"];
args.push(import.meta.resolve("./faulty_device.ts"));
Object.defineProperty(Deno, "Command", {
  value: new Proxy(Deno.Command, {
    construct: (Command, [program, options]) => new Command(program, { ...options, args }),
  }),
});

await import("../../tasks/kiln.ts");

export {};
