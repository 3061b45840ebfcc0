"""Prints mctx_cases.json: what mctx's Gumbel policy makes of the game in twin.ts, and the noise that it drew.

Needs JAX, and google-deepmind/mctx on PYTHONPATH.
"""
import json

import jax
import jax.numpy as jnp
import mctx

ACTIONS = jnp.arange(9, dtype=jnp.uint32)


def scrambled(word):
    word = (word ^ (word >> 16)) * jnp.uint32(0x85EBCA6B)
    word = (word ^ (word >> 13)) * jnp.uint32(0xC2B2AE35)
    return word ^ (word >> 16)


def roll(keys, salt):
    return scrambled(keys + salt) >> 8


def is_over(keys, plies):
    return (plies <= 0) | (roll(keys, 1) % 8 == 0)


def legal(keys):
    return ((roll(keys, 4) | roll(keys, 5) | 1)[:, None] >> ACTIONS) & 1 == 1


def logits(keys):
    return jnp.where(legal(keys), roll(keys[:, None], 32 + ACTIONS) / 2**22, -1e9)


def value(keys):
    return roll(keys, 3) / 2**23 - 1


def step(_parameters, _rng, actions, states):
    keys, plies = scrambled(states[0] * 5 + 77 + actions.astype(jnp.uint32)), states[1] - 1
    over = is_over(keys, plies)
    reward = jnp.where(over, 1.0 - roll(keys, 2) % 3, 0.0)
    return mctx.RecurrentFnOutput(
        reward=reward, discount=jnp.where(over, 0.0, -1.0), prior_logits=logits(keys), value=value(keys)
    ), (keys, plies)


cases = []
for index, (simulations, considered, depth) in enumerate([(64, 16, 6), (16, 4, 3), (3, 16, 6), (100, 5, 2), (7, 1, 6)]):
    keys = jnp.arange(10 * index, 10 * index + 7, dtype=jnp.uint32)
    keys = keys[~is_over(keys, depth)]
    root = mctx.RootFnOutput(prior_logits=logits(keys), value=value(keys), embedding=(keys, jnp.full(len(keys), depth)))
    found = mctx.gumbel_muzero_policy(
        None, jax.random.PRNGKey(index), root, step, simulations,
        invalid_actions=~legal(keys), max_num_considered_actions=considered,
    )
    visits = found.search_tree.summary().visit_counts
    for i, key in enumerate(keys.tolist()):
        cases.append({
            "state": [key, depth], "simulations": simulations, "considered": considered,
            "noise": [round(each, 6) for each in found.search_tree.extra_data.root_gumbel[i].tolist()],
            "action": int(found.action[i]), "visits": [int(each) for each in visits[i]],
            "policy": [round(each, 6) for each in found.action_weights[i].tolist()],
        })
print(json.dumps(cases))
