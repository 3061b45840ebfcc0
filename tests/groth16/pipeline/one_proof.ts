/** Makes one proof, and then does what its arguments say: `dispose`, `exit`, `busy`, in any mix. */
import { ProvingPipeline } from "../../../mod.ts";
import { fixture } from "../fixture.ts";

const { zkey, witness } = fixture();
const pipeline = new ProvingPipeline();
const key = await pipeline.load({ zkey });
console.log((await key.prove([{ witness }]))[0].publicSignals[0]);
if (Deno.args.includes("busy")) {
  await Promise.race([1, 2, 3].map(() => key.prove([{ witness }]).catch(() => {})));
}
if (Deno.args.includes("dispose")) pipeline[Symbol.dispose]();
if (Deno.args.includes("exit")) Deno.exit();
