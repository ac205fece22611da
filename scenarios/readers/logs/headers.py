"""What charging logs call their columns. Patterns match headers without spaces or accents."""

from scenarios.readers.tabular.headers import Vocabulary
from scenarios.readers.values import coordinates

_CHARGE = (
    r"(utc|local)?(charg(e|ing)(session|event)?|session|transaction|transactie|event|recharge"
    r"|lade(vorgangs?)?|laad(sessie)?|sessie|okt)?"
)
_CLOCK = (
    r"(date|time|stamp|day|hour|and|et|dt|ts|at|on|datum|zeit(punkt)?|uhrzeit|tijd(stip)?|dato"
    r"|tid(spunkt)?|klokkeslett|heure|horodatage|fecha|hora|data|ora|aika|de|du|di|y){0,4}"
)
_OF_CHARGE = r"(of|de|dela|del|der|des|van)?(session|sesion|(re)?charg(e|ing)|(re)?carga|ladung)?"
_ID = r"(id|no|nr|number|nummer|code|ref(erence)?|key|identifier|uid)"
_NAME = r"(name|naam|navn|namn|nom|nombre|title|description)"
_SITE = (
    r"(cdr|charg(e|ing)|lade|laad)?(site|location|standort|locatie|lokasjon|lokation|sted|plats"
    r"|ubicacion|emplazamiento|emplacement|lieu|localisation|garage|carpark|parking(lot)?|hub"
    r"|facility|venue|place|depot|park|plein|anlegg)"
)
_STATION = (
    r"(ev|charg(e|ing)|lade|laad|ladd)?(station|stasjon|estacion|stazione|electrolinera)"
    r"(decarga|derecharge|derecarga)?"
)
_POINT = (
    r"cp|cpid|charg(e|ing)(point|box|device|unit)|charger|evse|device|borne(derecharge)?|pdc"
    r"|pointde(re)?charge|lade(punkt|sae?ule|boks)|lader|laad(paal|punt)|wallbox|cargador"
    r"|puntode(re)?carga|laddpunkt|colonnina"
)
_ENERGY = (
    r"(energy|energie|energia|energi|consumption|consum|consumed|consommation|consumo|verbrauch"
    r"|verbruik|forbruk|forbrug|forbrukning|usage|volume|energiemenge|lademenge|strommenge"
    r"|geladen|ladet|[km]?wh)"
)
_DELIVERED = (
    r"(total|totale|totaal|gesamt|session|charg(e|ed|ing)|delivered|dispensed|consumed|supplied"
    r"|provided|transferred|used|drawn|added|geladene|geladen|geleverde?|abgegebene|lade|el"
    r"|electricity|delivree|consommee|fournie|chargee|consumida|suministrada|cargada|erogata"
    r"|power|amount|of|sum){0,2}"
)
_NOT_DELIVERED = r"price|prijs|preis|prix|pris|cost|fee|rate|tarif|per|request|capacit|batter|meter"
_SPAN = r"(duration|duree|dauer|duur|varighet|duracion|durata)"


def _moment(words: str) -> str:
    return rf"{_CHARGE}{_CLOCK}({words}){_CLOCK}{_OF_CHARGE}{_CLOCK}"


def _called(thing: str) -> list[str]:
    """A name before a bare word, and that before an id."""
    return [
        rf"({thing}){_NAME}|{_NAME}(de|du|dela|del)?({thing})",
        thing,
        rf"({thing}){_ID}|{_ID}(de|du)?({thing})(itinerance|local)?",
    ]


LOG = Vocabulary(
    site=_called(_SITE),
    station=_called(_STATION) + _called(_POINT),
    address=[r"(site|station|location|street)?(address|adresse|adres|direccion)(line)?1?"],
    start=[
        _moment(
            r"startplugin|plug(ged)?in|connect(ed|ion)?|arrival|arrived?|arrivee|ankunft|aankomst"
            r"|llegada|tilkoblet|conexion"
        ),
        _moment(r"start(ed|et)?|beginn?|debut|inicio|inizio|anfang|aanvang|gestart(et)?|alku"),
        _moment(r"from|von|van|fra|desde|created"),
    ],
    end=[
        _moment(
            r"endplugout|plug(ged)?out|unplug(ged)?|disconnect(ed|ion)?|departure|departed|depart"
            r"|abfahrt|vertrek|salida|frakoblet|desconexion"
        ),
        _moment(
            r"end(ed|e)?|stopp?(ed|et)?|finish(ed)?|fin(al|e)?|einde?|slutt?|avsluttet|beendet"
            r"|gestopt|loppu"
        ),
        _moment(r"to|until|bis|tot|til|hasta|completed"),
    ],
    day=[rf"(?=.){_CHARGE}{_CLOCK}{_OF_CHARGE}(?<!session)(?<!charge)(?<!event)"],
    duration=[
        rf"(total|session|connect(ed|ion)|plug(ged)?in|park(ing)?|stand|anschluss|sessie)?{_SPAN}"
        rf"(totale?)?{_OF_CHARGE}(s|m|h|ms)?|stay|dwell(time)?|standzeit|parkzeit|sessionlength"
        r"|(total|session|connect(ed|ion)|plug(ged)?in|parking)time|time(connected|pluggedin)",
        rf"(total|active)?(charg(e|ing)|lade|laad|ladd)({_SPAN}|time|zeit|tijd|tid)"
        r"|tempsde(re)?charge|tiempode(re)?carga",
    ],
    energy=[
        rf"{_DELIVERED}{_ENERGY}{{1,2}}{_DELIVERED}{_OF_CHARGE}",
        rf"(?!.*({_NOT_DELIVERED}|start|stop|soc|max|min)).*kwh.*",
    ],
    meter_start=[
        r"meter(value|reading)?start|startmeter(value|reading)?|zae?hlerstand(start|beginn)"
    ],
    meter_end=[
        r"meter(value|reading)?(stop|end)|(stop|end)meter(value|reading)?|zae?hlerstandende"
    ],
    zone=[r"(start|site|station|location)?(timezone|tz|zeitzone)"],
    end_zone=[r"(end|stop)(timezone|tz)"],
    session=[rf"(charg(e|ing))?(session|transaction|event|cdr){_ID}|chargingevent"],
    **coordinates.HEADERS,
)

PERSONAL = Vocabulary(
    personal=[
        r"(user|driver|customer|member|owner|account|card|rfid|token|vehicle|kunden?|nutzer|bruker"
        r"|gebruiker|klant|client|usuario|utilisateur|contract|auth|cdrtoken|start|stop)"
        rf"({_ID}|{_NAME}|card|tag|postalcode|postcode|zip|address|contractid)"
        r"|user|driver|customer|kunde|rfid|idtag|vin|.*email.*|.*phone.*|(first|last|full|sur)name"
        r"|(licen[cs]e|number)plate|kennzeichen|kenteken"
    ]
)
