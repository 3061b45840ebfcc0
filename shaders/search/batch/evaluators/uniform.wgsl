// Even priors, and a draw at every leaf.

fn leaf_results(leaf: Leaf) -> vec4f { return vec4f(1.0 / f32(max(PLAYERS, 2u))); }
fn leaf_logit(row: u32, state: State, action: u32) -> f32 { return 0.0; }
