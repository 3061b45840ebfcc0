// The evaluator "game": priors come from `game_prior`, and evaluate.wgsl has stored the results in
// the leaf.

fn leaf_results(leaf: Leaf) -> vec4f { return leaf.results; }
fn leaf_logit(row: u32, state: State, action: u32) -> f32 { return checked_prior(state, action); }
