/** The module of the Workers that sample worlds. */
import "../../gpu/disposal.ts";
import { moving } from "../../runtime/scheduler/channel.ts";
import { serveCalls } from "../../runtime/scheduler/serve.ts";
import { sampleWorlds, type Worlds, type WorldsRequest } from "./worlds.ts";

serveCalls({
  async sampleWorlds(request: WorldsRequest): Promise<Worlds> {
    const worlds = await sampleWorlds(request);
    return moving(worlds, Object.values(worlds).map(({ buffer }) => buffer));
  },
});
