import { connect, parseRedisUrl } from "../../src/service/queue/connection.ts";
import { until } from "../groth16/pipeline/support.ts";
import { ALL_TESTS } from "../support/long.ts";
import { scratchFolder } from "../support/tasks.ts";

/** KILN_TEST_REDIS names another server, such as valkey-server. */
const PROGRAM = Deno.env.get("KILN_TEST_REDIS") ?? "redis-server";
const PASSWORD = "s3cr@t/p:ss";

function hasRedis() {
  try {
    return new Deno.Command(PROGRAM, { args: ["--version"] }).outputSync().success;
  } catch {
    return false;
  }
}

/** The quick suite leaves such a test out where there is no Redis, and says so. `test:all` does not. */
export function redisTest(name: string, fn: () => unknown) {
  const ignore = !ALL_TESTS && !hasRedis();
  Deno.test({ name: ignore ? `${name} (needs redis-server)` : name, ignore, fn: fn as () => void });
}

async function openssl(cwd: string, args: string) {
  const command = new Deno.Command("openssl", { cwd, args: args.split(" ") });
  const { success, stderr } = await command.output();
  if (!success) throw new Error(new TextDecoder().decode(stderr));
}

async function makeCertificates(folder: string) {
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2";
  await openssl(folder, `${request} -subj /CN=authority -keyout ca.key -out ca.pem`);
  await openssl(
    folder,
    `${request} -subj /CN=server -keyout server.key -out server.pem -CA ca.pem -CAkey ca.key ` +
      "-addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE",
  );
}

/** A Redis of the test's own, on a free port of the loopback address, with a password. */
export async function startRedis({ tls = false, appendOnly = false } = {}) {
  const folder = scratchFolder();
  const probe = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const { port } = probe.addr;
  probe.close();
  if (tls) await makeCertificates(folder.path);
  const ports = tls
    ? `--port 0 --tls-port ${port} --tls-cert-file server.pem --tls-key-file server.key ` +
      "--tls-auth-clients no"
    : `--port ${port}`;
  const args = `--bind 127.0.0.1 ${ports} --logfile log --aclfile users.acl`.split(" ");
  Deno.writeTextFileSync(folder.file("users.acl"), `user default on >${PASSWORD} ~* &* +@all\n`);
  const log = () => Deno.readTextFile(folder.file("log")).catch(() => "");
  let running = false;
  async function start() {
    const persistence = ["--save", "", "--appendonly", appendOnly ? "yes" : "no"];
    const options = { cwd: folder.path, args: [...args, ...persistence] };
    const server = new Deno.Command(PROGRAM, options).spawn();
    running = true;
    server.status.then(() => running = false);
    await until(async () => /Ready to accept/.test(await log()));
    return server;
  }
  let server = await start();

  const urlAt = (port: number, user = "") =>
    `${tls ? "rediss" : "redis"}://${user}:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}/3`;
  const url = urlAt(port);
  const ca = folder.file("ca.pem");
  const open = () => connect(parseRedisUrl(url, tls ? Deno.readTextFileSync(ca) : undefined));
  const client = await open();
  return {
    url,
    port,
    caFile: ca,
    urlAt,
    client,
    signal: (signal: Deno.Signal) => server.kill(signal),
    /** Gives the URL of a user with these rules. */
    async addUser(rules: string) {
      await client.call(
        "ACL",
        "SETUSER",
        "kiln",
        "reset",
        "on",
        `>${PASSWORD}`,
        ...rules.split(" "),
      );
      await client.call("ACL", "SAVE");
      return urlAt(port, "kiln");
    },
    /** Kills the server, and starts another on the same port and files. */
    async restart(signal: Deno.Signal, meanwhile?: () => Promise<unknown>) {
      server.kill(signal);
      await server.status;
      await meanwhile?.();
      Deno.removeSync(folder.file("log"));
      server = await start();
    },
    async [Symbol.asyncDispose]() {
      client.disconnect();
      if (running) server.kill("SIGKILL");
      await server.status;
      folder[Symbol.dispose]();
    },
  };
}
