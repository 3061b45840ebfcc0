// How a network sees either Nim in the self-tests: seven tokens of two features.

fn game_feature(state: State, token: u32, feature: u32) -> u32 { return (token + state.stones * (1u - feature)) % 7u; }
fn game_action_token(state: State, action: u32) -> u32 { return action % 7u; }
