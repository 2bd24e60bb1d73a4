"""Start: the method in one picture, three ways in, and the examples."""

from pages.components.shell import navigation
from pages.components.start import sections

navigation.begin(
    "NORTA Lab",
    "**NORmal To Anything**: draw correlated normals, flatten each to a uniform, then bend each "
    "into the distribution you want. The bending changes the correlation, so NORTA works "
    "backwards from your **target**.",
)
sections.three_stages()
sections.ways_in()
sections.example_cards()
