"""Train a shipped network from nothing. Run it again to resume."""

import argparse
from functools import partial
from itertools import chain
from pathlib import Path

import torch

from .loop import export, train
from .losses import segmentation_loss, tissue_loss
from .pool import fill_pool, open_pool
from .public_anatomy import public_anatomies
from .samples import draw_sample
from .simulate.drawn_anatomy import drawn_anatomy
from .tissue_samples import draw_tissue_sample
from .unet import new_network

RECIPES = {"segmentation": (draw_sample, segmentation_loss, 27000), "tissues": (draw_tissue_sample, tissue_loss, 5000)}


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m mouseskull.training", description=__doc__)
    parser.add_argument("work", type=Path, help="folder for the simulated heads, the checkpoints and the ONNX file")
    parser.add_argument("--anatomy", type=Path, help="the public anatomy; without it, only the drawn head is used")
    parser.add_argument("--stacks", type=int, default=130, help="stacks of slices for each head")
    parser.add_argument("--steps", type=int, help="by default as many as the shipped network had")
    parser.add_argument("--network", choices=RECIPES, default="segmentation")
    parser.add_argument("--threads", type=int, default=1)
    options = parser.parse_args(arguments)
    torch.set_num_threads(options.threads)
    torch.manual_seed(0)
    public = public_anatomies(options.anatomy, options.work / "anatomy") if options.anatomy else ()
    fill_pool(chain(public, [drawn_anatomy()]), options.stacks, options.work / "pool", seed=0)
    sampler, loss, steps = RECIPES[options.network]
    network, draw = new_network(options.network), partial(sampler, open_pool(options.work / "pool"))
    train(network, draw, loss, options.steps or steps, 4e-3, options.work / f"{options.network}.pt")
    export(network, options.network, options.work / f"{options.network}.onnx")


if __name__ == "__main__":
    main()
