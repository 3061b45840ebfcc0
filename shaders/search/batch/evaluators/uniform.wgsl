// The evaluator "uniform": equal priors, and a draw as the value of every leaf.

fn leaf_results(leaf: Leaf) -> vec4f { return vec4f(DRAW); }
fn leaf_logit(row: u32, state: State, action: u32) -> f32 { return 0.0; }
