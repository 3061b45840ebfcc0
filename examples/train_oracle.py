"""Trains the oracle's model on files of training games. It needs PyTorch and safetensors.

usage: train_oracle.py MODEL NEW_MODEL GAMES...
"""
import sys

import torch
from safetensors import safe_open
from safetensors.torch import load_file, save_file
from torch import nn
from torch.nn import functional

BATCH, LEARNING_RATE = 256, 2e-3


class Network(nn.Module):
    """Takes its sizes from the weights, whose names are those that the oracle reads."""

    def __init__(self, weights, heads):
        super().__init__()
        tables = [weights[f"embeddings.{i}.weight"] for i in range(sum(n.startswith("embeddings.") for n in weights))]
        hidden, width = weights["transformer.layers.0.linear1.weight"].shape
        layer = nn.TransformerEncoderLayer(width, heads, hidden, dropout=0, batch_first=True)
        self.embeddings = nn.ModuleList(nn.Embedding(*table.shape) for table in tables)
        self.input_proj = nn.Linear(sum(table.shape[1] for table in tables), width)
        self.transformer = nn.TransformerEncoder(layer, sum(n.endswith("linear1.weight") for n in weights))
        self.output_proj = nn.Linear(width, 1)
        self.value_head = nn.Linear(width, 1)
        self.load_state_dict(weights)

    def forward(self, tokens, action_tokens):
        embedded = torch.cat([table(tokens[..., i]) for i, table in enumerate(self.embeddings)], -1)
        encoded = self.transformer(self.input_proj(embedded))
        return self.output_proj(encoded)[..., 0].gather(1, action_tokens.long()), self.value_head(encoded[:, 0])[:, 0]


source, destination, *paths = sys.argv[1:]
torch.manual_seed(0)
with safe_open(source, "pt") as file:
    metadata = file.metadata()
network = Network(load_file(source), int(metadata["heads"]))
files = [load_file(path) for path in paths]
games = {name: torch.cat([file[name] for file in files]) for name in files[0]}

batches = torch.randperm(len(games["result"])).split(BATCH)
optimizer = torch.optim.AdamW(network.parameters(), LEARNING_RATE, weight_decay=0.01)
schedule = torch.optim.lr_scheduler.OneCycleLR(optimizer, LEARNING_RATE, total_steps=len(batches) + 1, pct_start=0.15)
total = 0.0
for rows in batches:
    logits, value = network(games["tokens"][rows], games["action_tokens"][rows])
    policy_loss = functional.cross_entropy(logits.masked_fill(~games["legal"][rows], -1e9), games["policy"][rows])
    # The search's value is less noisy than the result, and the result less biased.
    value_loss = functional.binary_cross_entropy_with_logits(value, (games["result"][rows] + games["value"][rows]) / 2)
    optimizer.zero_grad()
    (policy_loss + 2 * value_loss).backward()
    nn.utils.clip_grad_norm_(network.parameters(), 1.0)
    optimizer.step()
    schedule.step()
    total += policy_loss.item() + value_loss.item()
save_file(network.state_dict(), destination, metadata)
print(total / len(batches))
