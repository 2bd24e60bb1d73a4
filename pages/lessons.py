"""Lessons: predict, try, explain. Each has its own link, and none changes the user's spec."""

import streamlit as st

from pages.components.lessons.content import LESSONS
from pages.components.shell import navigation

SLUGS = list(LESSONS)


def turn_to(slug: str) -> None:
    st.query_params["lesson"] = slug


linked = st.query_params.get("lesson", st.session_state.get("last lesson", SLUGS[0]))
slug = linked if linked in LESSONS else SLUGS[0]
lesson, position = LESSONS[slug], SLUGS.index(slug)
navigation.begin(f"Lesson {position + 1}: {lesson.title}")
if linked != slug:
    st.info("That link names no lesson, so this is the first.")
if st.query_params.get("lesson") != slug:
    turn_to(slug)
st.session_state["last lesson"] = st.session_state["lesson choice"] = slug
st.pills(
    "Lesson",
    SLUGS,
    format_func=lambda choice: f"{SLUGS.index(choice) + 1}. {LESSONS[choice].short_title}",
    key="lesson choice",
    required=True,
    on_change=lambda: turn_to(st.session_state["lesson choice"]),
    label_visibility="collapsed",
)

st.markdown(f"**Predict.** {lesson.question}")
guess = st.radio(
    "Your prediction",
    lesson.answers,
    index=None,
    horizontal=True,
    label_visibility="collapsed",
    key=f"guess-{slug}",
    persist_state="session",
)
st.markdown(f"**Try.** {lesson.instruction}")
explanation = lesson.experiment()

if st.toggle("**Explain**", key=f"explain-{slug}"):
    right = lesson.answers[lesson.right]
    opening = "You predicted it" if guess == right else "The answer"
    st.markdown(f"{opening}: **{right.lower()}**. {explanation}")
if position + 1 < len(SLUGS):
    following = SLUGS[position + 1]
    st.button(f"Next: {LESSONS[following].title}", on_click=turn_to, args=(following,))
else:
    navigation.link("specify", "Specify your own variables")
