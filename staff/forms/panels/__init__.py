"""The panels, which are small forms that open within the rates page, listed by URL name."""

from staff.forms.panels.base import DraftEditPanel
from staff.forms.panels.charge import ChargePanel
from staff.forms.panels.columns import (
    AddYearPanel,
    FillPricesPanel,
    MoveDatesPanel,
    ScheduleColumnPanel,
)
from staff.forms.panels.draft import ConflictsPanel, RenameDraftPanel
from staff.forms.panels.example import ExampleBillPanel
from staff.forms.panels.question import PricingQuestionPanel
from staff.forms.panels.rules import AddClassPanel, ClassRulePanel, RemarkPanel, ScheduleTextPanel

PANELS: dict[str, type[DraftEditPanel]] = {
    "rename": RenameDraftPanel,
    "conflicts": ConflictsPanel,
    "add-year": AddYearPanel,
    "move-dates": MoveDatesPanel,
    "column": ScheduleColumnPanel,
    "fill": FillPricesPanel,
    "charge": ChargePanel,
    "example": ExampleBillPanel,
    "question": PricingQuestionPanel,
    "rule": ClassRulePanel,
    "add-class": AddClassPanel,
    "text": ScheduleTextPanel,
    "remark": RemarkPanel,
}
