"""How the owner of each stated file reads it on the screen."""

from tests.trials import CASES, EVERYDAY_CASES, PITFALL_CASES

# What the owner of each file does: answers a question, types n, gives a column a role, or keeps or drops rows.
ANSWERS = {
    "live_dead.csv": ["dead"],
    "dead_and_alive.csv": ["Dead"],
    "yes_no_frequencies.csv": ["lot"],
    "plant_grid.csv": ["Each plant is a unit"],
    "dates_across_running.csv": ["are dates"],
    "dates_across_new.csv": ["are dates", "New since"],
    "dates_across_with_early.csv": ["chilling' to 'Day 15' are dates", "New since"],
    "date_header.xlsx": [10],
    "replicates_across.csv": [50],
    "treatments_across.csv": ["are treatments", 20],
    "percentages.csv": ["holds percentages", 25],
    "integer_coded_treatment.csv": [("Manejo", "Treatment"), ("Ano", "Block")],
    "replicate_as_factor.csv": [("RPL", "Not used")],
    "nested_factor_dropped.csv": [("origin", "Treatment"), ("population", "Plot")],
    "wrong_total_and_rate_as_factor.csv": ["larvae", ("eggs", "Out of (n)")],
    "paired_counts_own_n.csv": [("WetHatch", "Stacked count"), ("DryHatch", "Stacked count")],
    "event_rows_with_number.csv": [("status", "Count"), ("number", "Frequency"), ("end", "Not used")],
    "severity_classes.csv": ["class_1", ("class_2", "Add to count"), ("class_3", "Add to count")],
    "header_lost.csv": [{"measure": "germinated"}, 20],
    "cage_pooled_across_plants.csv": [("plant", "Plot"), ("cage", "Label only")],
    "split_plot_missed.csv": [("new_no", "Plot"), ("treatment", "On main plots")],
    "treatment_and_replicate_in_heading.csv": ["treatments and their replicates"],
    "right_column_not_offered.csv": ["TotalLarvae", ("TotalEggs", "Out of (n)")],
    "false_left_out_note.csv": ["are dates", ("Left", "The rest"), "New since"],
    "unlabelled_sum_row.csv": [1, "Leave out line 21"],
    "treatment_inside_code.csv": [("Sample", "Code to split"), 200, ("Sample.3", "Treatment")],
    "fifth_factor_dropped.csv": ["dead", ("substance", "Treatment")],
    "plants_as_replicates.csv": [10, ("CropStage", "Treatment"), ("Paddock", "Plot"), ("Plant", "Label only")],
    "dummy_column_as_factor.csv": [
        "Germinated",
        ("Soil", "Treatment"),
        ("Soil1", "Not used"),
        ("Soil2", "Not used"),
    ],
    "sets_across.csv": ["replicates or subsamples"],
    "coded_compound.csv": ["'form' is a treatment"],
    "plot_number_as_n.csv": [25],
    "height_as_n.csv": [4],
    "two_readings.csv": ["dead_3d"],
    "shares.csv": [20],
    "two_row_header.csv": [("Day 14 Dead", "Count"), ("Day 14 Alive", "The rest")],
    "score_classes.csv": ["'1-25' and '26-100'"],
    "turner.herbicide.txt": ["dead", "All, at the start"],
}
FIELD_FILES = [
    *(f"{name}.txt" for name in ("crowder.seeds", "hughes.grapes", "jansen.apple", "mead.germination")),
    *("turner.herbicide.txt", "wheatley.carrot.txt", "dogwood_anthracnose.csv", "pyrethrum_ray_blight.csv"),
]
STATED = {
    case["file"]: case
    for case in CASES + PITFALL_CASES + EVERYDAY_CASES
    if case["part"] == "reading" and "--at" not in case["args"] and not case["file"].startswith("../")
}
