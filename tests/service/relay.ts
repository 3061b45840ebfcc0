/** A port of loopback that leads to another, as a managed Redis's address leads to its primary. */
export function startRelay(port: number) {
  const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const open = new Set<Deno.Conn>();
  const close = (connection: Deno.Conn) => {
    try {
      if (open.delete(connection)) connection.close();
    } catch { /* Its pipe has closed it. */ }
  };
  const relay = {
    port: listener.addr.port,
    /** Where new connections go. Open ones stay where they are. */
    target: port,
    /** Whether to hang up on the connection with this number, from 1. */
    refuses: (_number: number) => false,
    [Symbol.dispose]() {
      listener.close();
      open.forEach(close);
    },
  };
  async function join(near: Deno.Conn, number: number) {
    open.add(near);
    const far = relay.refuses(number)
      ? undefined
      : await Deno.connect({ hostname: "127.0.0.1", port: relay.target }).catch(() => undefined);
    if (far) {
      open.add(far);
      const pipes = [near.readable.pipeTo(far.writable), far.readable.pipeTo(near.writable)];
      await Promise.race(pipes.map((pipe) => pipe.catch(() => {})));
      close(far);
    }
    close(near);
  }
  (async () => {
    let count = 0;
    for await (const near of listener) join(near, ++count);
  })().catch(() => {});
  return relay;
}
