// BullMQ's msgpackr would try to load an optional native addon, and Deno would stop to ask for the
// permission. Import this first.
Deno.env.set("MSGPACKR_NATIVE_ACCELERATION_DISABLED", "true");
