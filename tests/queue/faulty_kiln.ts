/**
 * The `kiln` command with the Workers of faulty_worker.ts, whose folder is KILN_TEST_FAULTS. It also dies at once when it comes upon a
 * witness input that holds the text of KILN_TEST_POISON.
 */
const { Worker: RealWorker } = globalThis;
const poison = Deno.env.get("KILN_TEST_POISON");

globalThis.Worker = new Proxy(RealWorker, {
  construct(_, [, options]) {
    const url = new URL("../groth16/pipeline/faulty_worker.ts", import.meta.url);
    url.searchParams.set("faults", Deno.env.get("KILN_TEST_FAULTS")!);
    const worker = new RealWorker(url, options);
    const post = worker.postMessage.bind(worker);
    worker.postMessage = (message, transfer) => {
      if (poison && message.value?.source?.input?.includes(poison)) Deno.exit(137);
      post(message, transfer as Transferable[]);
    };
    return worker;
  },
});

await import("../../tasks/kiln.ts");

export {};
