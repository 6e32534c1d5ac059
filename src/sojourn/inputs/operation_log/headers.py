"""The usual names of a log's columns."""

from sojourn.inputs.tabular.vocabulary import role_finder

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
TIMING = ("time", "start", "end", "duration")
role_of = role_finder(_SYNONYMS)
