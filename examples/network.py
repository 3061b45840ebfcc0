"""Kiln's network in PyTorch. `features` is [positions, tokens * features + 1], with the player to move last.

usage: network.py MODEL FEATURE...
"""
import sys

import torch
from safetensors.torch import load_file


class Network(torch.nn.Module):
    def __init__(self, path):
        super().__init__()
        self.w = load_file(path)

    def forward(self, features):
        linear = lambda name, x: x @ self.w[f"{name}.weight"].T + self.w[f"{name}.bias"]
        x = (features[:, self.w["inputs.place"]] & self.w["inputs.mask"] == self.w["inputs.value"]).float()
        for i in range(sum(name.endswith("up.bias") for name in self.w)):
            x = linear(f"blocks.{i}.down", linear(f"blocks.{i}.up", x).relu()) + (x if i else 0)
        return linear("policy", x), linear("value", x).sigmoid()


if __name__ == "__main__":
    logits, values = Network(sys.argv[1])(torch.tensor([[int(word) for word in sys.argv[2:]]]))
    print(logits[0].tolist(), values[0].tolist())
