// Each lane has a point to itself. lanes_paired.wgsl explains the interface.

const LANES_PER_POINT = 1u;

fn take_part(lane: u32) -> u32 { return lane; }
fn own_part() -> u32 { return 0u; }
fn in_all_parts(holds: bool) -> bool { return holds; }
fn turns_together(own: u32) -> u32 { return own; }
