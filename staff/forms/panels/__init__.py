"""The panels, which are small forms that open within the rates page, listed by URL name."""

from staff.forms.panels.base import Panel
from staff.forms.panels.charge import ChargePanel
from staff.forms.panels.columns import AddYearPanel, ColumnPanel, FillPanel, MoveDatesPanel
from staff.forms.panels.draft import ConflictsPanel, RenamePanel
from staff.forms.panels.example import ExamplePanel
from staff.forms.panels.question import QuestionPanel
from staff.forms.panels.rules import AddClassPanel, RemarkPanel, RulePanel, TextPanel

PANELS: dict[str, type[Panel]] = {
    "rename": RenamePanel,
    "conflicts": ConflictsPanel,
    "add-year": AddYearPanel,
    "move-dates": MoveDatesPanel,
    "column": ColumnPanel,
    "fill": FillPanel,
    "charge": ChargePanel,
    "example": ExamplePanel,
    "question": QuestionPanel,
    "rule": RulePanel,
    "add-class": AddClassPanel,
    "text": TextPanel,
    "remark": RemarkPanel,
}
