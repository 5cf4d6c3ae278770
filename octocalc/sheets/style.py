"""The look that all workbooks share."""

from typing import Any

NAVY, BLUE, PALE, GREY = "#1F3A5F", "#2E75B6", "#DDE7F2", "#595959"
GREEN, RED, AMBER = "#63BE7B", "#F8696B", "#FFE699"
SERIES = (
    "#1F3A5F",
    "#E07B39",
    "#3C9D9B",
    "#B5446E",
    "#8A9A3B",
    "#7A6FB0",
    "#8C8C8C",
    "#D4A017",
    "#56B4E9",
    "#8B5A2B",
)
FIGURES = "#,##0.00"  # for numbers whose size depends on the user's units: see `pages.to_figures`

Style = dict[str, Any]
TITLE: Style = {"bold": True, "font_size": 16, "font_color": NAVY, "valign": "vcenter"}
HEADING: Style = {"bold": True, "font_size": 12, "font_color": NAVY}
TEXT: Style = {"text_wrap": True, "valign": "top"}
NOTE: Style = {**TEXT, "font_color": GREY, "italic": True}
HEADER: Style = {"bold": True, "text_wrap": True, "valign": "vcenter", "align": "center"}
HEADER_FILL: Style = {"bg_color": PALE, "font_color": NAVY, "bold": True}
INPUT: Style = {
    "bg_color": "#FFF9E5",
    "font_color": "#0000C0",
    "border": 1,
    "border_color": "#D9D2B6",
    "valign": "top",
}
INPUT_HEADER: Style = {**INPUT, **HEADER, "bg_color": "#F5E6B3", "font_color": "#000000"}
MARKED: Style = {**INPUT, "bg_color": "#F8CBAD"}
LINK: Style = {"font_color": BLUE, "underline": 1, "valign": "top", "text_wrap": True}
GOOD: Style = {"bg_color": "#E2F0D9", "font_color": "#1E5C1E"}
NOTED: Style = {"bg_color": "#EDF1F6", "font_color": NAVY}
DOUBTFUL: Style = {"bg_color": AMBER, "font_color": "#6B4E00"}
BAD: Style = {"bg_color": "#FFC7CE", "font_color": "#9C0006"}

# Conditional formats for results
HEAT: Style = {"type": "2_color_scale", "min_color": "#FFFFFF", "max_color": "#E8743B"}
GAIN: Style = {
    "type": "3_color_scale",
    "min_color": RED,
    "mid_color": "#FFFFFF",
    "max_color": GREEN,
    "min_type": "num",
    "mid_type": "num",
    "max_type": "num",
    "min_value": -30,
    "mid_value": 0,
    "max_value": 30,
}
