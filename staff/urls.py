"""The staff's own pages, beside those that Django's admin makes. Each is under /admin/rates/."""

from staff.views import (
    accounts,
    call_desk,
    drafts,
    editor,
    home,
    old_addresses,
    rate_options,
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

# Each entry is a route, its name after "admin:rates_", and its view.
PAGES: list[tuple[str, str, View]] = [
    ("utility/import/", "utility_import", utility.import_uploaded_rate_file),
    ("utility/samples/", "utility_samples", samples.hide_or_delete_sample_utilities),
    (f"{_UTILITY}/overview/", "utility_overview", home.show_utility_overview),
    (f"{_UTILITY}/rates/", "utility_rates", rates.show_public_rates_to_staff),
    (f"{_UTILITY}/rates/new/", "utility_new_rates", rates.start_draft_of_new_rates),
    (
        f"{_UTILITY}/rates/<slug:action>/<int:schedule>/",
        "utility_action",
        rates.start_draft_changing_public_rates,
    ),
    (f"{_UTILITY}/first-rates/", "utility_first_rates", rates.start_draft_of_first_rates),
    (f"{_UTILITY}/export/", "utility_export", utility.download_utility_rate_file),
    (f"{_UTILITY}/copy/", "utility_copy", utility.copy_utility),
    (f"{_UTILITY}/confirm/", "utility_confirm", utility.confirm_rates_are_current),
    (f"{_UTILITY}/history/", "utility_audit", utility.show_utility_change_history),
    (f"{_UTILITY}/website/", "utility_website", website.show_website_embed_code),
    (f"{_UTILITY}/accounts/", "utility_accounts", accounts.show_or_accept_billing_upload),
    (f"{_UTILITY}/accounts/record/", "utility_record", accounts.show_billing_data_access_log),
    (f"{_UTILITY}/look-up/", "utility_look_up", call_desk.redirect_to_latest_upload_lookup),
    (
        f"{_UTILITY}/options/",
        "utility_open_options",
        rate_options.open_rate_options_of_latest_upload,
    ),
    (f"{_RUN}/", "utility_run", accounts.show_or_update_billing_run),
    (f"{_RUN}/delete/", "utility_run_delete", accounts.show_delete_upload_confirmation),
    (f"{_RUN}/averages/", "utility_averages", run_results.show_new_averages_page),
    (f"{_RUN}/reading/", "utility_reading", run_results.show_how_upload_was_read),
    (f"{_RUN}/downloads/", "utility_downloads", run_results.show_run_downloads_page),
    (f"{_RUN}/list/<slug:name>/", "utility_results", run_lists.show_account_result_list),
    (f"{_RUN}/account/", "utility_account", call_desk.show_account_search),
    (f"{_RUN}/account/<int:position>/", "utility_one_account", call_desk.show_looked_up_account),
    (f"{_RUN}/options/", "utility_options", rate_options.show_rate_options_page),
    (
        f"{_RUN}/options/draft/",
        "utility_target_draft",
        rate_options.create_draft_for_revenue_target,
    ),
    (f"{_RUN}/council/", "utility_council", rate_options.show_council_sheet),
    (f"{_RUN}/options.csv", "utility_options_csv", rate_options.download_rate_comparison_csv),
    (f"{_RUN}/year.csv", "utility_year_csv", rate_options.download_account_years_csv),
    (f"{_RUN}/<slug:name>.csv", "utility_list", run_lists.download_result_list_csv),
    (f"{_RUN}.csv", "utility_download", run_lists.download_result_list_csv),
    (f"{_DRAFT}/", "draft", editor.edit_draft),
    (f"{_DRAFT}/edit/<slug:name>/", "draft_panel", editor.show_or_submit_draft_edit_panel),
    (f"{_DRAFT}/copy/", "draft_copy", drafts.copy_draft),
    (f"{_DRAFT}/discard/", "draft_discard", drafts.discard_draft),
    (f"{_DRAFT}/preview/", "draft_preview", drafts.preview_draft),
    (f"{_DRAFT}/preview/<path:route>", "draft_preview_page", drafts.preview_draft),
    (f"{_DRAFT}/review/", "draft_review", review.review_draft),
    (f"{_DRAFT}/changes/", "draft_changes", review.show_draft_changes_page),
    (f"{_DRAFT}/publish/", "draft_publish", review.publish_draft),
    ("schedule/", "schedule_changelist", old_addresses.redirect_legacy_schedule_list_url),
    ("schedule/add/", "schedule_add", old_addresses.redirect_legacy_schedule_list_url),
    ("schedule/<int:pk>/", "schedule", old_addresses.redirect_legacy_schedule_page_url),
    (
        "schedule/<int:pk>/<path:route>",
        "schedule_page",
        old_addresses.redirect_legacy_schedule_page_url,
    ),
]
