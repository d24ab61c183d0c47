"""The staff's own pages, beside those that Django's admin makes. Each is under /admin/rates/."""

from staff.views import (
    accounts,
    call_desk,
    drafts,
    editor,
    home,
    old_addresses,
    rates,
    review,
    run_lists,
    run_results,
    samples,
    utility,
    website,
)
from staff.views.drafts import View

_UTILITY = "utility/<int:pk>"
_RUN = f"{_UTILITY}/accounts/<int:results>"
_DRAFT = "draft/<int:pk>"

# Each has its route, its name after "admin:rates_", and its view.
PAGES: list[tuple[str, str, View]] = [
    ("utility/import/", "utility_import", utility.import_file),
    ("utility/samples/", "utility_samples", samples.manage_samples),
    (f"{_UTILITY}/overview/", "utility_overview", home.show_overview),
    (f"{_UTILITY}/rates/", "utility_rates", rates.show_rates),
    (f"{_UTILITY}/rates/new/", "utility_new_rates", rates.start_new_rates),
    (f"{_UTILITY}/rates/<slug:action>/<int:schedule>/", "utility_action", rates.start_action),
    (f"{_UTILITY}/first-rates/", "utility_first_rates", rates.start_first_rates),
    (f"{_UTILITY}/export/", "utility_export", utility.export_file),
    (f"{_UTILITY}/copy/", "utility_copy", utility.copy_utility),
    (f"{_UTILITY}/confirm/", "utility_confirm", utility.confirm_rates),
    (f"{_UTILITY}/history/", "utility_audit", utility.show_history),
    (f"{_UTILITY}/website/", "utility_website", website.show_website),
    (f"{_UTILITY}/accounts/", "utility_accounts", accounts.upload_accounts),
    (f"{_UTILITY}/accounts/record/", "utility_record", accounts.show_access_record),
    (f"{_UTILITY}/look-up/", "utility_look_up", call_desk.open_latest_upload),
    (f"{_RUN}/", "utility_run", accounts.show_run),
    (f"{_RUN}/delete/", "utility_run_delete", accounts.confirm_deleting),
    (f"{_RUN}/averages/", "utility_averages", run_results.show_averages),
    (f"{_RUN}/reading/", "utility_reading", run_results.show_reading),
    (f"{_RUN}/downloads/", "utility_downloads", run_results.show_downloads),
    (f"{_RUN}/list/<slug:name>/", "utility_results", run_lists.show_list),
    (f"{_RUN}/account/", "utility_account", call_desk.find_accounts),
    (f"{_RUN}/account/<int:position>/", "utility_one_account", call_desk.show_account),
    (f"{_RUN}/council/", "utility_council", run_results.show_council_sheet),
    (f"{_RUN}/<slug:name>.csv", "utility_list", run_lists.download_list),
    (f"{_RUN}.csv", "utility_download", run_lists.download_list),
    (f"{_DRAFT}/", "draft", editor.edit_draft),
    (f"{_DRAFT}/edit/<slug:name>/", "draft_panel", editor.open_panel),
    (f"{_DRAFT}/copy/", "draft_copy", drafts.copy_draft),
    (f"{_DRAFT}/discard/", "draft_discard", drafts.discard_draft),
    (f"{_DRAFT}/preview/", "draft_preview", drafts.preview_draft),
    (f"{_DRAFT}/preview/<path:route>", "draft_preview_page", drafts.preview_draft),
    (f"{_DRAFT}/review/", "draft_review", review.review_draft),
    (f"{_DRAFT}/changes/", "draft_changes", review.list_draft_changes),
    (f"{_DRAFT}/publish/", "draft_publish", review.publish_draft),
    ("schedule/", "schedule_changelist", old_addresses.redirect_schedule_list),
    ("schedule/add/", "schedule_add", old_addresses.redirect_schedule_list),
    ("schedule/<int:pk>/", "schedule", old_addresses.redirect_schedule_page),
    ("schedule/<int:pk>/<path:route>", "schedule_page", old_addresses.redirect_schedule_page),
]
