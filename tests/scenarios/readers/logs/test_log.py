"""Charging logs in their publishers' layouts. All rows here are made up."""

import json

import pandas as pd
import pytest

from agents.errors import InputError
from scenarios.readers import read_log

# Each holds one charge of 12.5 kWh at Quay, from 22:30 on 2024-05-13 for two hours.
LAYOUTS = {
    "Scottish council": (
        "Charging event,User ID,CP ID,Connector,Start Date,Start Time,End Date,End Time,Total kWh,"
        "Cost,Site,,\n1,U7,501,1,13/05/2024,22:30,14/05/2024,00:30,12.5,0,Quay,,Leaf"
    ),
    "dates with a midnight": (
        "CP ID,Start Date,Start Time,End Date,End Time,Total kWh,Site\n"
        "501,2024-05-13T00:00:00,22:30,2024-05-14T00:00:00,00:30,12.5, Quay"
    ),
    "ChargePlace Scotland": (
        "SDR ID,Site,CP ID,Connector Type,Currency,Amt,Consum(kWh),Duration,Start Time\n"
        "9,Quay,501,AC,GBP,3.1,12.5,02:00:00,2024-05-13 22:30:00"
    ),
    "Department for Transport": (
        "ChargingEvent,CPID,StartDate,StartTime,EndDate,EndTime,Energy,PluginDuration\n"
        "1,Quay,2024-05-13,22:30:00,2024-05-14,00:30:00,12.5,2"
    ),
    "Electric Nation": (
        "ChargerID,ParticipantID,CarKW,CarKWh,StartTime,StopTime,ConsumedkWh\n"
        "Quay,EN1,7,40,2024-05-13 22:30:00,2024-05-14 00:30:00,12.5"
    ),
    "ChargePoint": (
        "Station Name,MAC Address,Start Date,Start Time Zone,End Date,End Time Zone,"
        "Transaction Date (Pacific Time),Total Duration (hh:mm:ss),Charging Time (hh:mm:ss),"
        "Energy (kWh),GHG Savings (kg),Address 1,Ended By,User ID\n"
        "Quay,0:1,5/13/2024 22:30,CEST,5/13/2024 22:30,UTC,5/13/2024 15:31,2:00:00,1:10:00,12.5,5,"
        "1 Main St,Plug Out,77"
    ),
    "New York City": (
        "Date,Station Name,Location Name,Charge Box ID,Driver ID,Connected Time,Disconnected Time,"
        "Charge Duration (min),Connected Duration (min),Energy Provided (kWh)\n"
        "05/13/2024,101,Quay,B1,d7,22:30:00.0000000,00:30:00.0000000,70,120,12.5"
    ),
    "workplace study": (
        "sessionId,kwhTotal,dollars,created,ended,startTime,endTime,chargeTimeHrs,userId,"
        "stationId,locationId\n1,12.5,0,0024-05-13 22:30:00,0024-05-14 00:30:00,22,0,2,7,58,Quay"
    ),
    "ElaadNL": (
        "TransactionId,ChargePoint,Connector,UTCTransactionStart,UTCTransactionStop,StartCard,"
        "ConnectedTime,ChargeTime,TotalEnergy,MaxPower\n"
        "1,Quay,1,2024-05-13 20:30:00,2024-05-13 22:30:00,ab12,2.0,1.2,12.5,11"
    ),
    "Norwegian study": (
        "session_ID;Garage_ID;User_ID;Start_plugin;Start_plugin_hour;End_plugout;"
        "End_plugout_hour;El_kWh;Duration_hours\n"
        "1;Quay;Q-1;13.05.2024 22:30;22;14.05.2024 00:30;0;12,5;2"
    ),
    "later Norwegian study": (
        "location;user_id;session_id;plugin_time;plugout_time;connection_time;energy_session\n"
        "Quay;Q-1;1;2024-05-13 22:30:00;2024-05-14 00:30:00;2;12,5"
    ),
    "Norwegian": "Lokasjon;Lader;Starttid;Sluttid;Forbruk (kWh)\n"
    "Quay;L1;13.05.2024 22:30;14.05.2024 00:30;12,5",
    "German": "Standort;Ladepunkt;Startzeitpunkt;Endzeitpunkt;Geladene Energie [Wh]\n"
    "Quay;L1;13.05.2024 22:30;14.05.2024 00:30;12.500,0",
    "German, by the clock": "Ladesäule;Datum;Beginn;Ende;Verbrauch in kWh\n"
    "Quay;13.05.2024;22:30;00:30;12,5",
    "French": "Nom de la station;Date de début;Heure de début;Durée (min);Énergie délivrée (kWh)\n"
    "Quay;13/05/2024;22h30;120;12,5",
    "Dutch": "Locatie;Laadpaal;Starttijd;Eindtijd;Verbruik (kWh)\n"
    "Quay;L1;13-05-2024 22:30;14-05-2024 00:30;12,5",
    "Spanish": "Estación;Fecha de inicio;Fecha fin;Energía consumida (kWh)\n"
    "Quay;13/05/2024 22:30;14/05/2024 00:30;12,5",
    "connected time as a span": "Site,Date,Connected Time,Start Time,kWh\n"
    "Quay,2024-05-13,2:00:00,22:30,12.5",
    "winter's name in summer": "Site,Start,Time Zone,Duration,kWh\n"
    "Quay,2024-05-13 22:30,CET,2h,12.5",
    "an offset in a column": "Site,Start,Time Zone,Duration,kWh\n"
    "Quay,2024-05-13 21:30,+01:00,2h,12.5",
    "a location of coordinates": "Location;Station;Start;Duration;kWh\n"
    "(59.913, 10.752);Quay;2024-05-13 22:30;2h;12.5",
    "two energies": "ChargingStationName,BeginDate,BeginHour,EndDate,EndHour,PowerConsumption,"
    "Consumo kWh\nQuay,13.05.2024,22:30,14.05.2024,00:30,12500,12.5",
    "date and time": "Station,Date,Time,Duration,kWh\nQuay,2024-05-13,10:30 PM,2h,12.5",
    "two header rows": ",Start,,End,,\nSite,Date,Time,Date,Time,kWh\n"
    "Quay,2024-05-13,22:30,2024-05-14,00:30,12.5",
    "OCPP meters": "chargeBoxId,idTag,startTimestamp,stopTimestamp,meterStart,meterStop\n"
    "Quay,ab,2024-05-13T20:30:00Z,2024-05-13T22:30:00Z,100000,112500",
    "SteVe": "transaction_pk,charge_box_id,start_timestamp,start_value,stop_timestamp,stop_value\n"
    "1,Quay,2024-05-13T20:30:00Z,70000,2024-05-13T22:30:00Z,82500",
    "readings in kWh": "Site,Start,End,Start (kWh),End (kWh)\n"
    "Quay,2024-05-13 22:30,2024-05-14 00:30,45400.5,45413",
    "German readings": "Standort;Beginn;Ende;Zählerstand Anfang [kWh];Zählerstand Ende [kWh]\n"
    "Quay;13.05.2024 22:30;14.05.2024 00:30;100,25;112,75",
    "Hubject": "EvseID,ChargingStart,ChargingEnd,MeterValueStart,MeterValueEnd,ConsumedEnergy\n"
    "Quay,2024-05-13T20:30:00Z,2024-05-13T22:30:00Z,1,2,12.5",
    "Easee": "site,carConnected,carDisconnected,kiloWattHours,pricePerKwhExcludingVat\n"
    "Quay,2024-05-13T20:30:00Z,2024-05-13T22:30:00Z,12.5,2",
    "Zaptec": "DeviceName,StartDateTime,EndDateTime,CommitEndDateTime,Energy\n"
    "Quay,2024-05-13T20:30:00,2024-05-13T22:30:00,2024-05-13T22:31:00,12.5",
    "UTC beside local": "site,start,end,start_local,end_local,energy_k_wh\n"
    "Quay,2024-05-13 20:30,2024-05-13 22:30,2024-05-13 22:30,2024-05-14 00:30,12.5",
    "UTC as a title says": "Time zone: UTC\nSite,Start,End,SumWh\n"
    "Quay,2024-05-13 20:30,2024-05-13 22:30,12500",
    "UTC as its readings show": json.dumps(
        [
            {
                "site": "Quay",
                "start": "2024-05-13T20:30:00",
                "end": "2024-05-13T22:30:00",
                "kWh": 12.5,
                "readings": [{"at": "2024-05-13T20:30:00+00:00", "kWh": 0}],
            }
        ]
    ),
    **{
        language: f"{header}\nQuay;13.05.2024 22:30;14.05.2024 00:30;12,5"
        for language, header in {
            "French, with articles": "La borne;Date démarrage;Date d'arrêt;L'énergie (kWh)",
            "Italian": "Stazione di ricarica;Data inizio;Data fine;Energia erogata (kWh)",
            "Portuguese": "Posto;Data de início;Data de fim;Energia (kWh)",
            "Swedish": "Laddstation;Starttid;Sluttid;Förbrukning (kWh)",
            "Danish": "Ladestander;Starttidspunkt;Sluttidspunkt;Forbrug (kWh)",
            "Finnish": "Latausasema;Aloitusaika;Lopetusaika;Energia (kWh)",
            "Polish": "Stacja;Data rozpoczęcia;Data zakończenia;Zużycie (kWh)",
            "Chinese": "充电站名称;充电开始时间;充电结束时间;充电量(度)",
            "a language that is not known": "Site;Kezdés;Befejezés;Fogyasztás (kWh)",
            "another script": "Site;Начало;Окончание;Энергия, кВт·ч",
        }.items()
    },
    "an end with no time": "Site,Start Date,Start Time,End Date,Duration,kWh\n"
    "Quay,2024-05-13,22:30,2024-05-14,2:00,12.5",
}
ACN = {
    "connectionTime": "Mon, 13 May 2024 20:30:00 GMT",
    "disconnectTime": "Mon, 13 May 2024 22:30:00 GMT",
    "doneChargingTime": None,
    "kWhDelivered": 12.5,
    "siteID": "Quay",
    "stationID": "1-2-3",
    "timezone": "Europe/Oslo",
    "userInputs": [{"kWhRequested": 30, "userID": 7}],
}
OCPI = {
    "country_code": "NO",
    "start_date_time": "2024-05-13T20:30:00Z",
    "end_date_time": "2024-05-13T22:30:00Z",
    "cdr_token": {"uid": "007"},
    "cdr_location": {
        "id": "L1",
        "name": "Quay",
        "coordinates": {"latitude": "10.7", "longitude": "59.9"},
    },
    "charging_periods": [{"start_date_time": "2024-05-13T20:30:00Z"}] * 3,
    "total_energy": 12.5,
    "last_updated": "2024-05-14T00:00:00Z",
}
LAYOUTS |= {
    "ACN-Data": json.dumps({"_meta": {"site": "x", "start": None, "end": None}, "_items": [ACN]}),
    "ACN-Data list": json.dumps([ACN]),
    "OCPI": json.dumps(OCPI),
    "OCPI pages": json.dumps([{"data": [OCPI], "status_code": 1000}, {"data": []}]),
    "OCPI response": json.dumps({"data": [OCPI], "status_code": 1000, "timestamp": "2024-06-01"}),
}


def oslo(text):
    return pd.Timestamp(text, tz="Europe/Oslo")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_usual_layouts_need_only_the_zone(saved, layout):
    log = read_log(saved(LAYOUTS[layout]), timezone="Europe/Oslo")
    expected = ["Quay", oslo("2024-05-13 22:30"), oslo("2024-05-14 00:30"), 12.5]
    assert log.charges.iloc[:, :4].to_numpy().tolist() == [expected]
    assert log.assumed_durations == 0


def test_a_log_may_name_its_own_zone(saved):
    assert read_log(saved(LAYOUTS["ACN-Data"])).summary()["starts_by_hour"][22] == 1
    unnamed = read_log(saved(LAYOUTS["ElaadNL"]))
    assert unnamed.summary()["starts_by_hour"][20] == 1
    assert "hours and days are in UTC" in unnamed.warnings[0]


def test_an_offset_outranks_a_zone_column(saved):
    log = read_log(saved("Start,Start Time Zone,Duration,kWh\n2024/01/13 15:00:00+00,MST,1:00,5"))
    assert (log.timezone, log.charges["start"][0].hour) == ("America/Denver", 8)


def test_stays_across_clock_changes(saved):
    rows = (
        "Start,End,kWh\n2024-03-31 01:30,2024-03-31 03:30,1\n2024-03-31 02:30,2024-03-31 04:00,1\n"
        "2024-10-27 01:30,2024-10-27 03:30,1\n2024-10-27 02:50,2024-10-27 02:10,1\n"
    )
    log = read_log(saved(rows), timezone="Europe/Oslo")
    minutes = (log.charges["end"] - log.charges["start"]).dt.total_seconds() / 60
    assert minutes.tolist() == [60, 30, 180, 20]
    assert "1 start, from row 3, fell in the hour" in " ".join(log.warnings)


def test_columns_can_be_named(saved):
    path = saved("Report\nWo,Tag,Uhr,Wie lang,Menge\nQuay,13.05.2024,22:30,2:00,12.5\n")
    named = {"station": "wo", "duration": "Wie lang", "energy": "5"}
    for start in ("Tag", "Uhr", "Tag+Uhr"):
        log = read_log(path, timezone="Europe/Oslo", columns=named | {"start": start})
        assert log.charges["end"][0] == oslo("2024-05-14 00:30")
    with pytest.raises(InputError, match="no column 'Tagg' for the start. Did you mean 'Tag'"):
        read_log(path, columns=named | {"start": "Tagg"})
    with pytest.raises(InputError, match="Did you mean 'start'"):
        read_log(path, columns={"strat": "Tag"})


FAULTY = """Session ID,Site,User ID,Start,End,kWh
1,A,ann@example.org,2024-05-13 08:00,2024-05-13 09:00,5
2,A,ann@example.org,,2024-05-13 09:00,5
3,A,ann@example.org,yesterday,2024-05-13 09:00,5

4,A,ann@example.org,2024-05-13 08:00,2024-05-13 09:00,NA
5,A,ann@example.org,2024-05-13 08:00,2024-05-13 09:00,#DIV/0!
6,A,ann@example.org,2024-05-13 08:00,2024-05-13 09:00,0
7,A,ann@example.org,2024-05-13 08:00,2024-05-13 09:00,-3
8,A,ann@example.org,2024-05-13 08:00,2024-05-13 09:00,5000
9,,ann@example.org,2024-05-13 08:00,2024-05-13 09:00,5
10,A,ann@example.org,2024-05-13 08:00,2024-05-13 07:00,5
11,A,B,ann@example.org,2024-05-13 08:00,2024-05-13 09:00,5
1,A,ann@example.org,2024-05-13 08:00,2024-05-13 09:00,5
12,A,ann@example.org,2024-05-13 08:00,2024-05-13 09:00,5
"""


def test_every_dropped_row_has_a_reason_and_its_number(saved):
    log = read_log(saved(FAULTY), timezone="UTC")
    assert dict(zip(log.dropped_rows["row"], log.dropped_rows["reason"], strict=True)) == {
        3: "no start", 4: "unreadable start", 6: "no energy", 7: "unreadable energy",
        8: "zero energy", 9: "negative energy", 10: "energy above 1000 kWh", 11: "no station",
        12: "ends before it starts", 13: "too many cells", 14: "repeats an earlier row",
    }  # fmt: skip
    assert (log.rows, len(log.charges), sum(log.dropped.values())) == (13, 2, 11)


def test_personal_columns_reach_nothing(saved):
    path = saved(FAULTY)
    log = read_log(path)
    assert "ann@" not in log.dropped_rows.to_csv() + log.charges.to_csv() + repr(log)
    with pytest.raises(InputError, match="identifies people"):
        read_log(path, columns={"station": "User ID"})


def test_a_bad_end_gives_way_to_the_stations_usual_stay(saved):
    rows = [f"A,2024-05-1{n} 08:00,2024-05-1{n} 1{n}:00,5" for n in range(5)]  # 2 to 6 hours
    rows += [f"B,2024-05-1{n} 09:00,2024-05-1{n} 09:30,5" for n in range(6)]
    ends = ("NA", "1970-01-01 00:00", "2024-05-20 08:00", "2025-05-20 08:00")
    rows += [f"A,2024-05-20 08:00,{end},{n + 1}" for n, end in enumerate(ends)]
    log = read_log(saved("Site,Start,End,kWh\n" + "\n".join(rows)), timezone="UTC")
    assert log.charges["end"][-4:].dt.strftime("%F %R").tolist() == ["2024-05-20 12:00"] * 4
    assert log.summary()["assumed_durations"] == 4
    assert "median duration for 4 charges" in log.warnings[0]


def test_a_duration_stands_in_for_a_missing_end(saved):
    rows = "Start,End,Duration,kWh\n2024-05-13 08:00,2024-05-13 08:15,15,5\n2024-05-14 08:00,,12,5"
    assert read_log(saved(rows)).charges["end"][1].strftime("%R") == "08:12"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("Start,kWh\n2024-05-13 08:00,5", "no column for the end or the duration"),
        ("Start,Duration,kWh\n2024-05-13 08:00,,5", "no charge has a usable end"),
        ("Start,End,kWh\n2024-05-13 08:00,later,5", "'End': 'later' is not a date"),
        ("Start,Duration,kWh\n2024-05-13,1:00,5", "has no time of day"),
        ("Start,Duration,kWh\n08:00,1:00,5", "row 2.*'08:00' is not a date"),
        ("Start,Duration,kWh\nMonday,1:00,5", "row 2.*'Monday' is not a date"),
        ("Start,Duration,kWh\n2024-05-13 08:00,1:00,9000", "'9000'.*energy_unit"),
    ],
)
def test_a_log_without_a_usable_charge_says_why(saved, content, message):
    with pytest.raises(InputError, match=message):
        read_log(saved(content))


def sites_of(saved, header, *places, **options):
    rows = "".join(f"{p},2024-05-13 08:0{n},1:00,5\n" for n, p in enumerate(places))
    return read_log(saved(f"{header},Start,Duration,kWh\n{rows}"), **options).sites


def test_the_site_is_the_station(saved):
    places = ("P1,1 High St", "P2,1 High St", "P3,2 Low St")
    for header in ("Station Name,Address", "CP ID,Site"):
        assert sites_of(saved, header, *places)["charges"].to_dict() == {
            "1 High St": 2,
            "2 Low St": 1,
        }
    apart = sites_of(saved, "CP ID,Site", *places, columns={"station": "CP ID"})
    assert list(apart.index) == ["P1", "P2", "P3"]


def test_a_missing_site_is_found_from_the_charge_point(saved):
    sites = sites_of(saved, "CP ID,Site", "P1,Quay", "P1,", "P2,", ",")
    assert sites["charges"].to_dict() == {"P2": 1, "Quay": 2}


def test_a_site_that_seems_renamed_is_pointed_out(saved):
    rows = "".join(f"P1;{site};2024-05-13 08:00;1:00;5\n" for site in ("Quay", "Quay, Perth"))
    log = read_log(saved("CP ID;Site;Start;Duration;kWh\n" + rows), timezone="UTC")
    assert "'Quay' and 'Quay, Perth' share a charge point" in log.warnings[0]


def test_a_zone_column_tells_autumns_two_hours_apart(saved):
    rows = "Start,TZ,Duration,kWh\n2024-11-03 01:30,PST,1h,1\n2024-11-03 01:30,PDT,1h,2"
    assert read_log(saved(rows)).charges["energy"].tolist() == [2, 1]


def test_addresses_that_may_be_drivers_are_not_stations(saved):
    assert list(sites_of(saved, "Station,Address", "P1,1 High St", "P1,2 Low St").index) == ["P1"]
    assert list(sites_of(saved, "Address", "1 High St", "2 Low St").index) == ["Site"]


def test_spellings_of_a_name_are_one_station(saved):
    sites = sites_of(saved, "Site", "King's Quay", " King's\u00a0Quay", "KING\u2019S QUAY")
    assert sites["charges"].to_dict() == {"King's Quay": 3}


def test_coordinates(saved):
    sites = sites_of(saved, "Site,Lat,Lng", "A,56.1,-3.0", "A,56.3,-3.2", "A,0,0", "B,,")
    assert sites.loc["A", ["latitude", "longitude"]].tolist() == pytest.approx([56.2, -3.1])
    assert sites.loc["B"].isna().sum() == 2
    assert sites_of(saved, "Site,geopoint", 'A,"35.7, -78.7"')["longitude"].item() == -78.7
    assert sites_of(saved, "Site,Lat,Lon", "A,-122.1,37.4")["latitude"].item() == 37.4


def test_swapped_coordinates_are_found_from_the_country(saved):
    log = read_log(saved(LAYOUTS["OCPI"]))
    assert log.sites.loc["Quay", ["latitude", "longitude"]].tolist() == [59.9, 10.7]
    assert "swapped" in log.warnings[-1]


def test_a_meters_readings_can_be_named_and_are_not_added_up_in_silence(saved):
    rows = "".join(f"2024-05-13 0{n}:00,1h,{20 * n},{20 * n + 20}\n" for n in range(10))
    path = saved("Start,Duration,A (kWh),B (kWh)\n" + rows)
    log = read_log(path, columns={"meter_start": "A", "meter_end": "B"})
    assert log.summary()["energy_kwh"] == 200
    assert "running total" in " ".join(read_log(path, columns={"energy": "B"}).warnings)


def test_one_name_for_places_far_apart_is_pointed_out(saved):
    rows = "".join(f"Shop,{lat},5,2024-05-13 08:00,1h,{lat}\n" for lat in (51, 51.001, 53))
    log = read_log(saved("Site,Lat,Lon,Start,Duration,kWh\n" + rows), timezone="UTC")
    assert "'Shop' has charges at places far apart" in log.warnings[0]


def test_a_void_charge_is_dropped(saved):
    rows = "Start,Duration,kWh,Voided\n2024-05-13 08:00,1h,5,true\n2024-05-13 08:00,1h,6,false"
    assert read_log(saved(rows)).dropped == {"marked as void": 1}
