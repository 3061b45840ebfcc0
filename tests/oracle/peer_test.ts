import { startOnnxRuntime } from "./onnxruntime.ts";
import { BATCH, MODEL, PYTORCH } from "./fixture.ts";
import { assertClose } from "./twin.ts";
import { longTest } from "../support/long.ts";

longTest("the ONNX model that the benchmark compares with matches PyTorch", async () => {
  await using peer = startOnnxRuntime(MODEL, BATCH);
  assertClose(await peer.run(), { q: PYTORCH.q, value: PYTORCH.value });
});
