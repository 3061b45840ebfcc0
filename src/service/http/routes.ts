/** Every route, with the schemas that describe it. The server and its OpenAPI file both come from here. */
import { z } from "../../deps/zod.ts";
import { decimalsSchema, proofResultSchema } from "../jobs/proof_schema.ts";
import type { JobState } from "../jobs/backend.ts";
import { readJsonText, readSource, WITNESS_TYPE } from "./bodies.ts";
import { tryLater } from "../jobs/refusal.ts";
import type { Jobs } from "../jobs/jobs.ts";

/** Schemas by media type. */
export type Content = Readonly<Record<string, z.ZodType>>;

export interface Route {
  readonly id: string;
  readonly method: "get" | "post" | "delete";
  /** With at most one parameter, as `:name`. */
  readonly path: string;
  readonly summary: string;
  /** Needs no token, because probes have none. */
  readonly open?: boolean;
  readonly body?: Content;
  readonly success: readonly [status: number, content?: Content];
  readonly refusals?: readonly number[];
  answer(
    jobs: Jobs,
    call: { request: Request; parameter: string; basePath: string },
  ): Response | Promise<Response>;
}

export function json(schema: z.ZodType): Content {
  return { "application/json": schema };
}

const witnessBody: Content = {
  ...json(
    z.record(z.string(), z.unknown()).describe("The circuit's input signals, as in input.json."),
  ),
  [WITNESS_TYPE]: z.string().meta({ format: "binary", description: "A .wtns file." }),
};

const id = z.uuid();
const jobSchema = z.discriminatedUnion("status", [
  z.object({ id, status: z.literal("pending") }),
  z.object({ id, status: z.literal("done"), ...proofResultSchema.shape }),
  z.object({
    id,
    status: z.literal("failed"),
    error: z.string(),
    code: z.int().describe("The status with which a call of prove would have failed."),
  }),
]);

const circuitsSchema = z.object({
  circuits: z.array(z.object({
    name: z.string(),
    curve: z.string(),
    variables: z.int(),
    publicSignals: z.int(),
    takesInput: z.boolean().describe("Whether the server has its witness generator."),
  })),
});

const keySchema = z.looseObject({
  protocol: z.literal("groth16"),
  curve: z.string(),
  nPublic: z.int(),
  IC: z.array(decimalsSchema),
}).describe("What snarkjs writes as verification_key.json.");

function jobAnswer(id: string, state: JobState, init?: ResponseInit): Response {
  const details = state.status === "failed"
    ? { error: state.refusal.message, code: state.refusal.status }
    : state.status === "done" && state.result;
  return Response.json({ id, status: state.status, ...details }, init);
}

const BODY_REFUSALS = [400, 404, 408, 413, 429, 503];

export const ROUTES: readonly Route[] = [{
  id: "prove",
  method: "post",
  path: "/circuits/:name/prove",
  summary: "Makes a proof, and answers when it is made.",
  body: witnessBody,
  success: [200, json(proofResultSchema)],
  refusals: [...BODY_REFUSALS, 500],
  async answer(jobs, { request, parameter }): Promise<Response> {
    const circuit = jobs.circuit(parameter);
    const { signal } = request;
    return Response.json(
      await jobs.prove(circuit, () => readSource(request, circuit, jobs.parts.config), signal),
    );
  },
}, {
  id: "submitJob",
  method: "post",
  path: "/circuits/:name/jobs",
  summary: "Starts a proof, and answers at once with a job to poll.",
  body: witnessBody,
  success: [202, json(jobSchema)],
  refusals: BODY_REFUSALS,
  async answer(jobs, { request, parameter, basePath }): Promise<Response> {
    const circuit = jobs.circuit(parameter);
    const id = await jobs.submit(circuit, () => readSource(request, circuit, jobs.parts.config));
    return jobAnswer(id, { status: "pending" }, {
      status: 202,
      headers: { Location: `${basePath}/jobs/${id}` },
    });
  },
}, {
  id: "getJob",
  method: "get",
  path: "/jobs/:id",
  summary: "Tells how a job stands, and gives its proof.",
  success: [200, json(jobSchema)],
  refusals: [404, 503],
  answer: async (jobs, { parameter }) => jobAnswer(parameter, await jobs.poll(parameter)),
}, {
  id: "cancelJob",
  method: "delete",
  path: "/jobs/:id",
  summary: "Cancels a job, or drops its result.",
  success: [204],
  refusals: [404, 503],
  async answer(jobs, { parameter }): Promise<Response> {
    await jobs.delete(parameter);
    return new Response(null, { status: 204 });
  },
}, {
  id: "verify",
  method: "post",
  path: "/circuits/:name/verify",
  summary: "Checks a proof.",
  body: json(proofResultSchema),
  success: [200, json(z.object({ valid: z.boolean(), reason: z.string().optional() }))],
  refusals: BODY_REFUSALS,
  async answer(jobs, { request, parameter }): Promise<Response> {
    const reason = await jobs.findFault(
      jobs.circuit(parameter),
      () => readJsonText(request, jobs.parts.config),
    );
    return Response.json({ valid: reason === undefined, reason });
  },
}, {
  id: "getVerificationKey",
  method: "get",
  path: "/circuits/:name/verification-key",
  summary: "Gives the verification key.",
  success: [200, json(keySchema)],
  refusals: [404],
  answer: (jobs, { parameter }) => Response.json(jobs.circuit(parameter).verificationKey),
}, {
  id: "listCircuits",
  method: "get",
  path: "/circuits",
  summary: "Lists the circuits.",
  success: [200, json(circuitsSchema)],
  answer: ({ catalog }) =>
    Response.json({
      circuits: [...catalog.circuits.values()].map(({ name, wasm, header }) => ({
        name,
        curve: header.curve,
        variables: header.variables,
        publicSignals: header.publicCount,
        takesInput: wasm !== undefined,
      })),
    }),
}, {
  id: "health",
  method: "get",
  path: "/health",
  summary: "Answers for as long as the process does.",
  open: true,
  success: [200, json(z.object({ status: z.literal("ok") }))],
  answer: () => Response.json({ status: "ok" }),
}, {
  id: "ready",
  method: "get",
  path: "/ready",
  summary: "Tells whether proofs can be made now.",
  open: true,
  success: [200, json(z.object({ status: z.literal("ready") }))],
  refusals: [503],
  answer(jobs): Response {
    const trouble = jobs.trouble();
    if (trouble) throw tryLater(503, trouble, 1);
    return Response.json({ status: "ready" });
  },
}, {
  id: "metrics",
  method: "get",
  path: "/metrics",
  summary: "Gives the metrics, in Prometheus's format.",
  success: [200, { "text/plain": z.string() }],
  answer: async ({ parts: { metrics: { registry } } }) =>
    new Response(await registry.metrics(), { headers: { "Content-Type": registry.contentType } }),
}];
