/** The methods that only pass their arguments on, which are nearly all. */
import { errorOf, instanceOf, revived } from "./classes.ts";
import { encodeArguments, type Handle, handleOf, newId, tie } from "./handles.ts";

type Descriptor = Partial<GPUBufferDescriptor & GPUTextureDescriptor & GPUQuerySetDescriptor>;

/** What a lost device answers. Every other promise is then rejected. */
const AFTER_LOSS: Readonly<Record<string, unknown>> = {
  popErrorScope: null,
  onSubmittedWorkDone: undefined,
  getCompilationInfo: { messages: [] },
};

export const labels: WeakMap<object, string> = new WeakMap();

export function givesPromise(name: string): boolean {
  return /^request|Async$/.test(name) || Object.hasOwn(AFTER_LOSS, name);
}

/** The class of what a method makes at once, if it makes anything. */
export function productOf(owner: string, name: string): string | undefined {
  if (name === "createView") return "GPUTextureView";
  if (name === "finish") return `GPU${owner.includes("Bundle") ? "RenderBundle" : "CommandBuffer"}`;
  if (/^begin\w+Pass$/.test(name)) return `GPU${name.slice("begin".length)}Encoder`;
  return /^(create|get|import)/.test(name) ? name.replace(/^[a-z]+/, "GPU") : undefined;
}

function textureAttributes(descriptor: Descriptor): object {
  const { size, mipLevelCount = 1, sampleCount = 1, dimension = "2d", format, usage } = descriptor;
  const extent = Object(size);
  const [width, height = 1, depthOrArrayLayers = 1] = Symbol.iterator in extent
    ? extent
    : [extent.width, extent.height, extent.depthOrArrayLayers];
  return {
    width,
    height,
    depthOrArrayLayers,
    mipLevelCount,
    sampleCount,
    dimension,
    format,
    usage,
  };
}

function attributesOf(product: string, descriptor: Descriptor): object {
  const { size, usage, type, count } = descriptor;
  if (product === "GPUBuffer") return { size, usage };
  if (product === "GPUQuerySet") return { type, count };
  return product === "GPUTexture" ? textureAttributes(descriptor) : {};
}

export function call(object: object, name: string, args: readonly unknown[]): void {
  const { link, id: target } = handleOf(object);
  link.send({ kind: "call", target, name, args: encodeArguments(args) });
}

export function make(
  object: object,
  { name, product }: { name: string; product: string },
  given: readonly unknown[],
): object {
  const [{ link, id: target }, result, args] = [handleOf(object), newId(), encodeArguments(given)];
  const descriptor: Descriptor = Object(args[0]);
  link.send({ kind: "call", target, name, args, result });
  const made = tie(instanceOf(product, attributesOf(product, descriptor)), { link, id: result });
  if (descriptor.label) labels.set(made, descriptor.label);
  return made;
}

export async function ask(
  { link, id: target }: Handle,
  name: string,
  given: readonly unknown[],
): Promise<unknown> {
  const [result, args] = [newId(), encodeArguments(given)];
  // The caller may have let go of all its objects, and still waits.
  link.retain();
  const answer = await link.ask({ target, name, args, result });
  const value = answer?.kind === "answer" ? revived(answer.value) : undefined;
  if (value && /^(request|create)/.test(name)) {
    labels.set(tie(value, { link, id: result }), Object(args[0]).label ?? "");
  }
  link.release();
  if (answer?.kind === "refusal") throw errorOf(answer.thrown);
  if (answer) return value;
  if (Object.hasOwn(AFTER_LOSS, name)) return AFTER_LOSS[name];
  throw new DOMException(link.loss!.message, "AbortError");
}
