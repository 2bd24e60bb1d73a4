"""Each pair's attainable range, beside the matrix editor. Plain HTML redraws far quicker."""

import html

import numpy as np
import pandas as pd
import streamlit as st

from norta_core._support.wording import decimals
from norta_core.spec import Spec
from pages.components.ui import style
from pages.components.ui.text import shortened

_MOST_ROWS = 10
_CSS = f"""<style>
.ranges {{ display: grid; grid-template-columns: auto minmax(4rem, 1fr) auto; gap: .4rem .7rem;
  align-items: center; font-size: .82rem; white-space: nowrap }}
.ranges .track {{ position: relative; height: 1.2rem; background: linear-gradient({style.GREY},
  {style.GREY}) center / 1px 100% no-repeat, {style.faded(style.GREY, 0.12)} }}
.ranges .track * {{ position: absolute; height: 100%; line-height: 1.2rem }}
.ranges .track div {{ background: {style.faded(style.BLUE, 0.3)} }}
.ranges .track b {{ transform: translateX(-50%); font-size: 1rem }}
.ranges .scale {{ display: flex; justify-content: space-between; opacity: .7 }}
</style>"""


def range_chart(spec: Spec) -> None:
    first, second = np.triu_indices(spec.d, 1)
    lowest, highest = (bound[first, second] for bound in spec.matcher.bounds)
    target = spec.correlation[first, second]
    room = np.minimum(target - lowest, highest - target)
    shown = np.sort(np.argsort(room, kind="stable")[:_MOST_ROWS])
    rows = "".join(_row(spec, first[k], second[k]) for k in shown)
    scale = '<div class="scale"><span>−1</span><span>0</span><span>1</span></div>'
    st.html(f'{_CSS}<div class="ranges">{rows}<span></span>{scale}</div>')
    which = f" These are the {_MOST_ROWS} pairs nearest an end." if len(room) > _MOST_ROWS else ""
    st.caption(f"Bars: the correlations that each pair's marginals allow. Dots: the target.{which}")
    if which and st.toggle("List every pair's range"):
        names = np.array(spec.names)
        columns = {"First": names[first], "Second": names[second]}
        numbers = {"Lowest": lowest, "Target": target, "Highest": highest}
        st.dataframe(pd.DataFrame(columns | numbers).round(6), hide_index=True)


def _row(spec: Spec, i: int, j: int) -> str:
    low, high = (bound[i, j] for bound in spec.matcher.bounds)
    target = spec.correlation[i, j]
    beyond = (spec.matching.beyond_bounds == (i, j)).all(axis=1).any()
    mark, colour = ("✕", style.RED) if beyond else ("●", style.BLUE)
    label = " · ".join(html.escape(shortened(spec.names[k], 11)) for k in (i, j))
    return (
        f'<span>{label}</span><div class="track">'
        f'<div style="left:{(low + 1) / 2:.2%};right:{(1 - high) / 2:.2%}"></div>'
        f'<b style="left:{(target + 1) / 2:.2%};color:{colour}" title="{target:g}">{mark}</b>'
        f"</div><span>{decimals(low)} to {decimals(high)}</span>"
    )
