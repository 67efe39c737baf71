"""Why a number is ill-defined. These words are stored in results.csv."""

NO_ESTIMATE = "no-estimate"
HEAVY_TAIL = "heavy-tail"
ON_BOUND = "on-bound"
IMPROPER = "improper"
SEARCH_FAILED = "search-failed"
UNDEFINED = "undefined"
