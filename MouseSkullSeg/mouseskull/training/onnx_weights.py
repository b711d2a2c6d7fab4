"""Take a network's weights back from its ONNX file, so that no second copy need be shipped and nothing is unpickled."""

from pathlib import Path

import onnx
import torch
from onnx import numpy_helper
from torch import nn

from ..core.errors import InputError
from ..core.network import INPUTS, load_model
from .unet import new_network


def network_from(path: Path, kind: str) -> nn.Module:
    """The file has batch normalisation folded into its convolutions, and so has the network given back."""
    network = new_network(kind, with_checks=load_model(path, kind).format != "1")
    for layer in network.modules():
        if isinstance(layer, nn.Sequential) and isinstance(layer[1], nn.BatchNorm2d):
            layer[1] = nn.Identity()
    in_order: list[nn.Conv2d] = []
    convolutions = [layer for layer in network.modules() if isinstance(layer, nn.Conv2d)]
    hooks = [layer.register_forward_hook(lambda layer, *_: in_order.append(layer)) for layer in convolutions]  # type: ignore[arg-type]
    network(torch.zeros(1, INPUTS[kind], 32, 32))
    for hook in hooks:
        hook.remove()

    graph = onnx.load_model_from_string(path.read_bytes()).graph
    arrays = {entry.name: torch.tensor(numpy_helper.to_array(entry)) for entry in graph.initializer}
    stored = [
        [arrays[name] for name in node.input[1:] if name in arrays] for node in graph.node if node.op_type == "Conv"
    ]
    if len(stored) != len(in_order) or any(
        len(pair) != 2 or pair[0].shape != layer.weight.shape for pair, layer in zip(stored, in_order, strict=True)
    ):
        raise InputError(
            f"{path} has other layers than our {kind} network; start from the shipped model, or one trained from it."
        )
    for (weight, bias), layer in zip(stored, in_order, strict=True):
        layer.weight, layer.bias = nn.Parameter(weight), nn.Parameter(bias)
    return network
