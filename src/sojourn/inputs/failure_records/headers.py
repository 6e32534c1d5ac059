"""The usual names of the columns of work orders and life tables."""

from sojourn.inputs.tabular.vocabulary import role_finder

# For each role, groups of synonyms from the surest down. A column named as the role itself beats them all.
# `event` is a life table's `failed`, and a bare `time` is its `age` or else a work order's `failed`.
_SYNONYMS = {
    "unit": ("unitid unitname vessel ship",),
    "item": (
        "tag tagno tagnumber tagid itemid equipment equipmentid equipmentno equipmentnumber equipmenttag "
        "asset assetid assetno assetnum assetnumber assettag",
        "machine machineid machineno device deviceid serial serialno serialnumber node nodeid nodenum "
        "turbine turbineid vehicle vehicleid functionallocation funclocation",
    ),
    "component": (
        "componentname failedcomponent failedpart maintainableitem",
        "subsystem majorsystem assembly",
        "part partname objectpart bauteil",
    ),
    "failed": (
        "failedat failedon failuredate failuretime failuredatetime faildate malfunctionstart malfunctstart "
        "breakdownstart downtimestart outagestart",
        "start starttime startdate startdatetime started startedat begin beginn from",
        "reported reportedat reportdate reporteddate opened openedat created createdat date datetime "
        "timestamp datum",
    ),
    "restored": (
        "restoredat restoredon repaired repairedat fixed fixedat malfunctionend malfunctend breakdownend "
        "downtimeend outageend",
        "end endtime enddate enddatetime ended endedat finish finished ende to",
        "completed completedat completiondate closed closedat closeddate",
    ),
    "age": (
        "ageatfailure timetofailure ttf life lifetime",
        "operatinghours runhours hours months years timeinservice hoursinservice daysinservice "
        "monthsinservice yearsinservice hourstofailure daystofailure monthstofailure",
    ),
    "entry": ("entryage ageatentry entrytime startage",),
    "count": ("quantity qty frequency n",),
    "event": ("failure observed censored suspended", "status"),
    "time": (),
    # Not a role: it tells a `where` that picks the items from one that picks a kind of work.
    "place": ("site plant area system station facility fleet line werk",),
}
TIMING = ("failed", "restored", "age", "entry", "time")
role_of = role_finder(_SYNONYMS)
