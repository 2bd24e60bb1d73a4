"""The verdict on the current spec: its quick part at once, the search in the background."""

import html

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


def card(diagnosis: Diagnosis, *, busy: bool = False, reason: bool = True) -> None:
    """A verdict with its colour, its mark and its name, and the reason in one sentence."""
    look = style.VERDICTS[diagnosis.verdict]
    title, meaning = look.title, look.meaning
    if busy and diagnosis.verdict == Verdict.UNDECIDED:
        title, meaning = "NORTA fails", "Searching for another way, or a proof that none exists…"
    detail = f"<p>{html.escape(diagnosis.reason)}</p>" if reason else ""
    if reason and diagnosis.verdict == Verdict.EXACT:
        meaning, detail = html.escape(diagnosis.reason), ""
    st.html(
        f'<div class="verdict" role="status" data-verdict="{diagnosis.verdict}" '
        f'style="border-color:{look.colour};background:{style.faded(look.colour, 0.12)}">'
        f'<b><span style="color:{look.colour}">{look.mark}</span> {title}</b> '
        f"<span>{meaning}</span>{detail}</div>"
    )
