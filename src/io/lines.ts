const MAX_LINE_LENGTH = 65_536;

/** The lines of a stream as they arrive. A longer one is cut, so no input can fill the memory. */
export async function* readLines(stream: ReadableStream<Uint8Array>): AsyncGenerator<string, void> {
  const decoder = new TextDecoder();
  const tidy = (line: string): string => line.slice(0, MAX_LINE_LENGTH).replace(/\r$/, "");
  let unfinished = "";
  for await (const chunk of stream) {
    const lines = (unfinished + decoder.decode(chunk, { stream: true })).split("\n");
    unfinished = lines.pop()!.slice(0, MAX_LINE_LENGTH);
    yield* lines.map(tidy);
  }
  if (unfinished) yield tidy(unfinished);
}
