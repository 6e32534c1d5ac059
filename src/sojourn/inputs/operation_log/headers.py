"""The usual names of a log's columns, and which row of a sheet holds them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import islice

from sojourn.inputs.tabular.values.durations import UNIT_SECONDS
from sojourn.inputs.tabular.values.names import fold, skeleton
from sojourn.study.log import Log

# For each role, groups of synonyms from the surest down. A column named as the role itself beats them all.
# `date`, `start_date` and `end_date` are the halves that a clock may need.
_SYNONYMS = {
    "unit": (
        "unitid unitname unitno machine machineid machinename machineno asset assetid assetname equipment "
        "equipmentid equipmentname entityid "
        "device deviceid devicename turbine turbineid turbinenum turbineno wtg "
        "vessel ship vehicle vehicleid node nodeid host hostname workcenter workcentre maschine "
        "anlage maszyna maquina equipo macchina realization realisation caseid caseconceptname",
        "line lineid station stationid pump pumpid engine generator server resource",
    ),
    "state": (
        "operationstate operatingstate operationalstate machinestate equipmentstate statename currentstate "
        "newstate zustand betriebszustand etat estado stato stan toestand состояние 状态 状態 상태",
        "status machinestatus equipmentstatus operatingstatus operationalstatus newstatus statusname statut "
        "статус mode operatingmode operationmode",
        "statecode statuscode stateid statusid fromstate",
        "activity operation condition phase event eventtype eventname",
    ),
    "next_state": ("next tostate nextstatus nextmode followedby followingstate folgezustand",),
    "time": (
        "timestamp datetime dateandtime datetimestamp eventtime eventtimestamp eventdatetime zeitstempel "
        "zeitpunkt datumzeit datumuhrzeit timestring "
        "horodatage dateheure fechahora datahora dataora",
        "ts t stamp tstamp when clock localtime utc sampletime logtime changedat recordedat loggedat "
        "occurredat lastchanged "
        "epoch unixtime zeit uhrzeit heure hora ora czas tijd время 时间 時刻 日時 시간",
    ),
    "start": (
        "starttime startdatetime starttimestamp startts startedat started startat timestart begin begintime "
        "began timeon timestampstart datetimestart "
        "timefrom fromtime beginn startzeit anfang debut inicio inizio poczatek начало 开始时间",
        "from since onset entry von od desde",
    ),
    "end": (
        "endtime enddatetime endtimestamp endts endedat ended endat timeend finish finishtime finished "
        "finishedat completetime completetimestamp completiontime completedat "
        "stop stoptime stopped timeoff timestampend datetimeend "
        "timeto totime ende endzeit fin fim "
        "fine koniec конец 结束时间",
        "to until exit till bis do hasta",
    ),
    "duration": (
        "dur sojourn sojourntime timeinstate stateduration dwell dwelltime holdingtime dauer duree duracion "
        "durata duracao duur czastrwania длительность",
        "elapsed elapsedtime timespent length downtime seconds minutes hours days secs mins hrs",
    ),
    "date": ("eventdate logdate shiftdate day datum fecha data дата 日期 日付",),
    "start_date": ("datestart begindate fromdate datefrom startdatum",),
    "end_date": ("dateend finishdate stopdate todate dateto enddatum",),
}
_RANKS = {
    word: (role, rank)
    for role, groups in _SYNONYMS.items()
    for rank, words in enumerate((role.replace("_", ""), *groups))
    for word in words.split()
}
TIMING = ("time", "start", "end", "duration")
_DATA_ROWS = 80  # rows with values, past which no header is looked for
_QUALIFIERS = {*UNIT_SECONDS, "utc", "gmt", "local", "in", "iso"}
_VALUE = re.compile(
    r"[+-]?[\d.,' ]*\d([eE][+-]?\d+)?( ?[a-z]{1,7})?"
    r"|.*\d:\d\d.*|\d+[-/. ]\w+[-/. ]\d+.*|P\d+D|P(\d+D)?T[\d.HMS]+"
)


@lru_cache(maxsize=2**12)
def role_of(header: str) -> tuple[str, int] | None:
    """The role that a header suggests, and its rank: 0 for the role's own name, more for weaker hints."""
    bare = re.sub(r"[(\[].*?[)\]]", " ", header)
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", bare)))
    whole = len(words)
    while words:
        decomposed = unicodedata.normalize("NFD", "".join(words).casefold())
        key = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", decomposed))
        if key in _RANKS:
            role, rank = _RANKS[key]
            return role, max(rank, len(words) < whole)
        if words.pop().casefold() not in _QUALIFIERS:
            break
    return None


def is_value(cell: str) -> bool:
    """Whether a cell looks like a number, a duration or a time, as no header does."""
    return len(cell) < 80 and _VALUE.fullmatch(cell.strip()) is not None


def find(name: str, header: Sequence[str]) -> list[int]:
    """The columns that a name in the study stands for, by the closest kind of match that gives any."""
    for same in (str.strip, fold, skeleton):
        if same(name) and (found := [i for i, cell in enumerate(header) if same(cell) == same(name)]):
            return found
    return []


def wanted_names(log: Log) -> list[str]:
    named = [name for _, names in log.columns for name in names or ()]
    return list(dict.fromkeys([*named, *log.where]))


def by_position(log: Log) -> bool:
    names = wanted_names(log)
    return bool(names) and all(name.isdigit() for name in names)


def header_score(cells: Sequence[str], wanted: Iterable[str]) -> int:
    """How much a row looks like the header of this study's log. From 2 on it may well be."""
    filled = [cell for cell in cells if cell.strip() and len(cell) < 200]
    words = [cell for cell in filled if not is_value(cell)]
    named = {index for name in wanted if not name.isdigit() for index in find(name, words)[:1]}
    roles = {role[0] for index, cell in enumerate(words) if index not in named and (role := role_of(cell))}
    score = 2 * len(named) + len(roles)
    return score if len(words) > 1 and 2 * len(words) > len(filled) else 0


def locate_header(rows: Sequence[Sequence[str]], log: Log) -> tuple[int | None, int]:
    """Among a table's first rows, the position of the header, if any, and of the first row of data."""
    wanted = wanted_names(log)
    valued = list(islice((index for index, row in enumerate(rows) if any(map(is_value, row))), _DATA_ROWS))
    rows = rows[: valued[-1] + 1] if len(valued) == _DATA_ROWS else rows
    scores = [0 if index in valued[10:] else header_score(row, wanted) for index, row in enumerate(rows)]
    plain = [score if index not in valued else score - 1 for index, score in enumerate(scores)]
    if plain and max(plain) >= 2:
        best = plain.index(max(plain))
        if best not in valued or not by_position(log):
            return best, best + 1
    widths = [sum(bool(cell.strip()) for cell in row) for row in rows]
    usual = sorted(widths[index] for index in valued)[len(valued) // 2] if valued else max(widths, default=0)
    wordy = [index for index in range(len(rows)) if index not in valued and widths[index] >= 2]
    above = [index for index in wordy if widths[index] >= usual]
    # A table saved with its row numbers has no name above them.
    above = above or [index for index in wordy if widths[index] == usual - 1 and not rows[index][0].strip()]
    data = [
        index for index in valued if widths[index] >= min(usual, 2) and not rows[index][0].startswith("# ")
    ]
    # Details of the export may stand above the header, but not a run of rows as wide as the data.
    before = [index for index in data if above and index < above[0]]

    wide = sum(widths[index] >= usual for index in before)
    if above and wide < (1 if usual > 2 else 8) and not (before and by_position(log)):
        return above[0], above[0] + 1
    return None, data[0] if data else 0
