/** Which requests the service worker answers, and when it prefers its copy to the host. */

/** The page is the one file whose contents change under its name. Others' files are left alone. */
export function kindOf(url: string, folder: string): "page" | "hashed" | undefined {
  if (!url.startsWith(folder)) return undefined;
  const name = url.split(/[?#]/)[0].slice(folder.length);
  if (name === "" || name === "index.html") return "page";
  return /^[\da-f]{12}\/|^\w+-[\da-f]{12}\./.test(name) ? "hashed" : undefined;
}

/**
 * The host comes first, so that a new build shows at once, and so does another site on this port.
 * The copy stands in when the host is unreachable, answers with an error, or is silent for `waitMs`.
 */
export async function hostOrCopy(
  asked: Promise<Response>,
  copy: string,
  waitMs: number,
): Promise<Response> {
  const silence = Promise.withResolvers<undefined>();
  const timer = setTimeout(() => silence.resolve(undefined), waitMs);
  const whole = asked.then(async (response) => {
    if (response.status >= 400) return undefined;
    // A host may also stall after the headers.
    await response.clone().arrayBuffer();
    return response;
  }).catch(() => undefined);
  const response = await Promise.race([whole, silence.promise]);
  clearTimeout(timer);
  return response ??
    new Response(copy, { headers: { "content-type": "text/html; charset=utf-8" } });
}
