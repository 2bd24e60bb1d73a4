"""The verdict on the current spec: its quick part at once, the search in the background."""

import html
from dataclasses import replace

import streamlit as st

from norta_core.diagnosis import Diagnosis, Verdict, diagnose, diagnosis_steps
from pages.components.session import jobs, state
from pages.components.session.scheduler import Job
from pages.components.ui import style

SEARCH_SECONDS = 20


def _quick() -> Diagnosis:
    spec = state.spec()
    return state.remember("quick verdict", spec, lambda: diagnose(spec, seconds=0))


def search() -> Job[Diagnosis] | None:
    """The search for a witness or a proof, if the quick part left the verdict open."""
    if _quick().verdict != Verdict.UNDECIDED:
        jobs.forget("verdict")
        return None
    spec = state.spec()
    return jobs.start("verdict", spec, lambda: diagnosis_steps(spec, SEARCH_SECONDS))


def searching() -> bool:
    job = search()
    return job is not None and not job.done


def current() -> Diagnosis:
    """The best verdict so far. The page reruns by itself when the search ends."""
    job = search()
    return (job and job.latest) or _quick()


def look(diagnosis: Diagnosis, *, busy: bool = False) -> style.VerdictStyle:
    """How to show a verdict. While the search is `busy`, "Undecided" would be premature."""
    settled = style.VERDICTS[diagnosis.verdict]
    if busy and diagnosis.verdict == Verdict.UNDECIDED:
        meaning = "Searching for another way, or a proof that none exists…"
        return replace(settled, title="NORTA fails", meaning=meaning)
    return settled


def card(diagnosis: Diagnosis, *, busy: bool = False, reason: bool = True) -> None:
    """A verdict with its colour, its mark and its name, and the reason in one sentence."""
    shown = look(diagnosis, busy=busy)
    meaning = shown.meaning
    detail = f"<p>{html.escape(diagnosis.reason)}</p>" if reason else ""
    if reason and diagnosis.verdict == Verdict.EXACT:
        meaning, detail = html.escape(diagnosis.reason), ""
    st.html(
        f'<div class="verdict" role="status" data-verdict="{diagnosis.verdict}" '
        f'style="border-color:{shown.colour};background:{style.faded(shown.colour, 0.12)}">'
        f'<b><span style="color:{shown.colour}">{shown.mark}</span> {shown.title}</b> '
        f"<span>{meaning}</span>{detail}</div>"
    )
