"""Every name that is kept only for released programs, with its successor."""

# The modules that went into a folder.
_FOLDERS = {
    "cbcore.studies.comparison": "anova conclusion control factorial means outcome pairwise plot_models ranges "
    "separation",
    "cbcore.studies.dose_response": "sigmoid",
    "cbcore.report.shown": "analysis_sheets captions comparison_sheets curve_sheets methods sheet study_sheets",
    "cbcore.report.formats": "html terminal tidy_csv",
    "cbcore.ui.state": "snapshot",
}
MOVED_MODULES = {
    f"{folder.rpartition('.')[0]}.{name}": f"{folder}.{name}"
    for folder, names in _FOLDERS.items()
    for name in names.split()
} | {"cbcore.studies.dose_curve": "cbcore.studies.dose_response.curve", "cbcore.intake.limits": "cbcore.limits"}

# These have no file. They hold only what is listed below.
GONE_MODULES = (
    "cbcore.inference.blocks",
    "cbcore.inference.grouped_tests",
    "cbcore.intake.roles",
    "cbcore.model.grouped_em",
    "cbcore.report.findings",
    "cbcore.ui.draft",
    "cbcore.ui.workspace",
)

_OF_ROLES = ("COLUMN_ROLES", "LIST_ROLES", "VALUE_ROLES", "SOLE_ROLES", "OVER_TIME", "EACH_LAST", "span_of")
_OF_DRAFT = ("edits", "given", "keep", "names", "original", "shape", "sheet", "unused")
# The same thing under another name.
RENAMED = {
    "cbcore.inference.analysis": {"AnyAnalysis": "cbcore.inference.fitted.Fitted"},
    "cbcore.inference.blocks": {"ExtremeUnits": "cbcore.inference.extremes.ExtremeUnits"},
    "cbcore.inference.grouped_tests": {
        "dispersion_test": "cbcore.inference.clustering.grouped_dispersion",
        "goodness_of_fit": "cbcore.inference.goodness.grouped_goodness",
    },
    "cbcore.intake.flags": {"FLAGS": "cbcore.spec.flags.READING_FLAGS"},
    "cbcore.intake.roles": {"Roles": "cbcore.spec.spec.Spec"}
    | {name: f"cbcore.spec.spec.{name}" for name in _OF_ROLES},
    "cbcore.intake.table": {"Shape": "cbcore.spec.spec.Shape"},
    "cbcore.lessons.courses": dict.fromkeys(("Pooled", "InDesign"), "cbcore.lessons.courses.Course"),
    "cbcore.lessons.em_lesson": {"Term": "cbcore.lessons.em_lesson.TauWorking"},
    "cbcore.model.grouped_em": {"GroupedRun": "cbcore.model.em.EMFit", "grouped_runs": "cbcore.model.em.grouped_runs"},
    "cbcore.model.logistic": {"Terms": "cbcore.model.logistic.ModelMatrix"},
    "cbcore.report.findings": {"analyse_dataset": "cbcore.report.study.analyse_dataset"},
    "cbcore.report.shown.sheet": {"Figure": "cbcore.report.shown.sheet.Rounded"},
    "cbcore.ui.draft": {"MOST_PACKED": "cbcore.ui.state.draft.MOST_PACKED"},
    "cbcore.ui.state.snapshot": {"T": "cbcore.lazy.T"},
    "cbcore.ui.workspace": {
        "T": "cbcore.lazy.T",
        "Workspace": "cbcore.ui.state.workspace.Workspace",
        "workspace": "cbcore.ui.state.workspace.workspace",
    },
}

# These have code of their own, in the file beside this one that is named after their package.
RETIRED = {
    "cbcore.charts.em_film": {"em_film": "cbcore.charts.em_film.em_frame"},
    "cbcore.charts.look": dict.fromkeys(("showing", "play_buttons"), "cbcore.charts.em_film.em_frame"),
    "cbcore.inference.clustering": {"dispersion_test": "cbcore.analyse(...).dispersion"},
    "cbcore.inference.extremes": {"extreme_units": "cbcore.analyse(...).extreme_units"},
    "cbcore.inference.frequencies": {"frequencies": "cbcore.analyse(...).frequencies"},
    "cbcore.inference.goodness": {"goodness_of_fit": "cbcore.analyse(...).goodness_of_fit"},
    "cbcore.inference.resampling": {"Stratum": "cbcore.inference.resampling.Copies"},
    "cbcore.intake.designs.guess": {"subsample_cautions": "cbcore.read(...).doubts"},
    "cbcore.intake.meaning.column_names": {"is_harm": "cbcore.design.direction.good_of"},
    "cbcore.intake.meaning.series": {"companions": "cbcore.intake.meaning.series.matching_sets"},
    "cbcore.intake.flags": {"request_from": "cbcore.intake.flags.spec_from"},
    "cbcore.intake.source": dict.fromkeys(("load", "Request", "run_stages"), "cbcore.read"),
    "cbcore.report.study": {"Study.settings": "Study.spec"},
    "cbcore.report.shown.comparison_sheets": dict.fromkeys(
        ("leading_tables", "main_tables"), "cbcore.study(...).tables()"
    ),
    "cbcore.report.findings": {"Findings": "cbcore.study"},
    "cbcore.report.formats.html": {
        "to_html": "cbcore.study(...).save",
        "tables_html": "cbcore.report.formats.word.to_docx",
    },
    "cbcore.report.shown.methods": {"methods": "cbcore.study(...).methods"},
    "cbcore.report.formats.terminal": {"to_text": "cbcore.study(...).save"},
    "cbcore.studies.comparison.means": {"Means.differences": "Means.contrasts"},
    "cbcore.studies.comparison.outcome": {"Measure.show": "Measure.show_mean"},
    "cbcore.ui.comparison_view": {"tabs": "cbcore.ui.render.render"},
    "cbcore.ui.role_choices": {"role_choices": "cbcore.ui.sheet_view.sheet_view"},
    "cbcore.ui.draft": {"Draft": "cbcore.ui.state.draft.Draft"},
    "cbcore.ui.workspace": {"View": "cbcore.spec.spec.Spec", "Results": "cbcore.ui.state.results.Results"},
    "cbcore.ui.state.draft": {f"Draft.{name}": "Draft.spec or Draft.reading" for name in _OF_DRAFT},
    "cbcore.ui.state.results": {f"Results.{name}": "Results.spec" for name in ("level", "view")}
    | {f"Results.{name}": "Results.study" for name in ("comparison", "dose_response", "progress", "findings")},
    "cbcore.ui.state.workspace": {
        "Workspace.discard_draft": "Workspace.open",
        "Workspace.restore_paste": "Workspace.open",
        "Workspace.set_view": "Workspace.choose",
    },
}
