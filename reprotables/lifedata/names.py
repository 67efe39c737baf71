"""The names that programs and people give the columns of a life test."""

_UNITS = "seconds minutes hours hrs days weeks months years cycles miles km"
_TIMES = (
    "time times lifetime lifetimes life duration failuretime failuretimes timetofailure "
    "timetoevent eventtime survivaltime survtime futime stateendtime"
)
_NAMES = {
    "time": f"{_TIMES} {_UNITS} t ti x xi ttf",
    "removed": "removed removal removals withdrawn withdrawals suspensions r ri ncensor nremoved",
    "failed": "failed failures deaths events nevent nfailed",
    "status": "status event state failure fail delta observed dead death died fustat fs statefors",
    "censored": "censored iscensored rightcensored leftcensored suspended",
    # 1 is a failure in R's data sets and a censored unit in JMP and in CDISC files.
    "censor": "cens censor censoring cnsr",
    "count": "count counts quantity qty frequency freq number numberinstate",
}
# One of these by itself does not make a line a header.
_ONLY_IN_TABLES = {
    "status": "e eventobserved",
    "censor": "c censorcode censorcodes censoringcode",
    "count": "n numberofevents",
    "left": "left lower start l xl starttime lowerbound lastinspected",
    "right": "right upper end xr endtime upperbound stop time2",
    "censored times": "suspensiontimes suspensiontime censoredtimes runouttimes",
    "failed count": "numberoffailures",
    "censored count": "numberofrightcensored",
}
ROLES = {
    name: role
    for group in (_NAMES, _ONLY_IN_TABLES)
    for role, names in group.items()
    for name in names.split()
}
ROLES |= {
    f"{time}{joint}{unit}": "time"
    for time in _TIMES.split()
    for joint in ("", "in")
    for unit in [*_UNITS.split(), "h", "min"]
}
WEAK_NAMES = {name for names in _ONLY_IN_TABLES.values() for name in names.split()}
STATUSES = ("status", "censored", "censor")
CENSORING = {*STATUSES, "removed", "failed", "left"}
AT_RISK = ("nrisk", "atrisk", "numberatrisk", "natrisk")
TRUNCATION = ("tl", "tr", "entry", "entrytime", "truncation", "lefttruncation")
