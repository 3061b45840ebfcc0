import { useEffect, useState } from "../shared/preact.ts";

/** Whether the site has been copied. That starts once it is `drawn`, so as not to delay it. */
export function useOffline(drawn: boolean): boolean {
  const [copied, setCopied] = useState(false);
  useEffect(() => {
    if (!drawn) return;
    navigator.serviceWorker?.register("service_worker.js")
      .then(() => navigator.serviceWorker.ready).then(() => setCopied(true), () => {});
  }, [drawn]);
  return copied;
}
