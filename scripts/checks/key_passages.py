"""Where the manual lists keys. The keys themselves are read from those passages."""

from __future__ import annotations

from typing import NamedTuple


class Passage(NamedTuple):
    pattern: str
    """Finds it within one paragraph or table. A space matches a line break too."""
    sort: str
    """The output that it describes, in samples.py."""
    place: str = ""
    """The path of the object that it describes within that output."""
    but: str = ""
    """Its names that are no keys of that object. A row that opens with one is left out."""


REPORT = r"\| key \| contents.*"
OUTCOMES = "proved grows repeated_root linearised undecided checked ends_grow"
INSPECT_ONLY = "accuracy stable_dt_2d"
BAND = "points_per_wavelength band_error"
SUMMARY = r"\| key of `summary.json`.*(?=\n\| `factors`)"
MEASURES = "band_error holdout_max_error pulse_error lead_error disc_error misfit final_error"
FLUX_REPORT = "print `width`.*"

PASSAGES = {
    "docs/commands.md": [
        *(
            Passage("A report's `kind` is", sort)
            for sort in ("train", "new", "inspect", "simulate", "compare", "gradcheck")
        ),
        Passage(r"CSV with [^|]*", "log"),
        Passage(REPORT, "train", but=f"{OUTCOMES} {INSPECT_ONLY}"),
        Passage(REPORT, "new", but=f"{OUTCOMES} {INSPECT_ONLY} data training {BAND}"),
        Passage(REPORT, "inspect", but=f"{OUTCOMES} data training.data_error"),
        Passage("Its JSON has `steps`.*reference adds", "simulate"),
        Passage(r"reference adds `\w+`", "simulate"),
        Passage("each with `time`.*", "simulate", "frames"),
        Passage("Its JSON has all the `schemes`.*", "compare"),
        Passage("adds `alpha_gradients`.*", "gradcheck"),
        Passage(r"The dump has .*?\.", "dump"),
        Passage("Its JSON has `loss`.*", "gradcheck"),
        Passage(r"\| key of `chaos`.*", "inspect", "chaos"),
        Passage(r"\| key of `chaos`.*", "simulate chaos", "chaos"),
        Passage(r"rank by it as `\w+`", "compare chaos", "schemes"),
        Passage(r"its run's figures as `\w+`", "simulate chaos"),
    ],
    "docs/flows.md": [
        Passage(FLUX_REPORT, "train flux", but="speed"),
        Passage(FLUX_REPORT, "new flux", but="speed"),
        Passage(FLUX_REPORT, "inspect flux"),
        Passage("print `width`.*For transport", "inspect monotone", but="speed"),
        Passage("`gradcheck`'s gradients are.*", "gradcheck flux", "gradients"),
        Passage(r"\| key of `simulate`.*", "simulate flux"),
        Passage(r"`compare` has the problem's keys.*?steps\.", "compare flux"),
        Passage("The verdict is by `max_error`.*", "compare flux", "schemes", but="ranks_by_l1"),
        Passage(r"or with `\w+` by", "compare flux"),
    ],
    "docs/media.md": [
        Passage("Its JSON has `dimensions`.*", "train wave"),
        Passage("Its JSON has `points`.*", "simulate wave"),
        Passage("Its JSON has `medium`.*", "compare wave"),
    ],
    "docs/studies.md": [
        Passage(r"A flux's rows have .*?\.", "flux results.csv"),
        Passage(r"the grid, checksums [^|]*", "study.json"),
        Passage("The columns are .*other keys", "results.csv"),
        Passage(r"other keys, with .*?\.", "results.csv"),
        Passage("A grid with boundaries adds.*", "results.csv", but="fit"),
        Passage(SUMMARY, "study", but=MEASURES),
        Passage(r"`factors` \| for each.*", "study", "methods"),
        Passage("Each estimate has.*", "study", "methods.stable_share"),
    ],
    "docs/closures.md": [
        Passage("`certified` means.*", "inspect", "stability"),
        Passage("- Two Neumann ends.*", "inspect", "stability", but="outcome checked stable_dt"),
    ],
    "docs/stability.md": [
        Passage(r"which reports give as `\w+`", "inspect", "stability"),
    ],
    "docs/exports.md": [
        Passage(r"A wave scheme's tables hold.*?`\.", "wave table"),
        Passage("hold `speed`.*?words", "table.json"),
        Passage("hold `speed`.*?words", "table.npz"),
        Passage("The tables add.*", "table with ends"),
        Passage(r"A flux's tables hold.*?`\.", "flux table"),
    ],
    "docs/flux.md": [
        Passage(r"bounds the `\w+`", "simulate flux", "assurance"),
        Passage(r"only some `\w+`", "simulate flux", "assurance"),
    ],
    "docs/monotone.md": [
        Passage("A report's `assurance.*", "simulate flux", but="monotone positive")
    ],
    "docs/model-file.md": [
        Passage("Beside the `format`.*", "wave file"),
        Passage(r"^\| tensor \|.*", "model file"),
        Passage(r"`\w+` is there for a model", "model file"),
        Passage(r"There are then .*? too", "model file"),
        Passage(r"(?<=`equation` has).*?\.", "model file", "equation"),
        Passage(r"(?<=`grid` has).*?\.", "model file", "grid"),
        Passage(r"`kind` \| tensor \|.*", "flux file", but="transport monotone"),
    ],
}
