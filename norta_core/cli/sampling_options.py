"""The options that choose a model and its rows, which `sample` and `outcome` share."""

import argparse

from norta_core.cli.options import add_seconds, add_spec_options, given_workspace, whole_number
from norta_core.errors import NortaError
from norta_core.exact.search import PREFERENCES, fit_exact_quietly
from norta_core.model import Model
from norta_core.sampling.designs import DESIGNS
from norta_core.workspace import SAMPLING_METHODS, Workspace


def add_sampling_options(parser: argparse.ArgumentParser) -> None:
    add_spec_options(parser)
    parser.add_argument("-n", type=whole_number, help="number of rows")
    parser.add_argument("--seed", type=whole_number, help="the same seed gives the same rows")
    parser.add_argument(
        "--design",
        choices=DESIGNS,
        help="matched rows have the target themselves, but only random ones are independent",
    )
    parser.add_argument("--method", choices=SAMPLING_METHODS, help="a repair, or exact (nearest)")
    parser.add_argument(
        "--prefer",
        choices=PREFERENCES,
        default=PREFERENCES[0],
        help="which exact model: the one most like NORTA (default), or the quickest to find",
    )
    parser.add_argument("--clip", action="store_true", help="move targets into each pair's range")
    parser.add_argument(
        "--tail-df",
        type=float,
        metavar="NU",
        help="use the t copula with these degrees of freedom, from 2 to 1000",
    )
    add_seconds(parser)


def chosen_workspace(options: argparse.Namespace) -> Workspace:
    """The file's workspace, with the model that the options ask for."""
    saved = given_workspace(options)
    workspace = saved.replace(
        method=options.method or saved.method, clip=options.clip or saved.clip
    )
    if options.tail_df is None:
        return workspace
    if workspace.method == "exact":
        raise NortaError(
            "An exact model has no t copula; with --tail-df, give a repair as --method."
        )
    return workspace.replace(tail_df=options.tail_df)


def chosen_model(workspace: Workspace, options: argparse.Namespace) -> Model:
    if workspace.method == "exact":
        return fit_exact_quietly(workspace.spec, seconds=options.seconds, prefer=options.prefer)
    return workspace.fit(seconds=options.seconds)
