// The game's own priors, and the results that evaluate.wgsl has left.

fn leaf_results(leaf: Leaf) -> vec4f { return leaf.results; }
fn leaf_logit(row: u32, state: State, action: u32) -> f32 { return checked_prior(state, action); }
