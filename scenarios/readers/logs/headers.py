"""What charging logs call their columns. Patterns match headers without spaces or accents."""

from scenarios.readers.tabular.headers import Vocabulary
from scenarios.readers.values import coordinates
from scenarios.readers.values.money import CODES

_SESSION = (
    r"session|sessie|sesion|sessione|sessao|sesji|transaction|transactie|transaktion|event|okt"
    r"|(re)?charg(e|ing)|(re)?carga|ricarica|carregamento|ladung|lade(vorgangs?|okt)?|lading"
    r"|laad(sessie)?|(op)?ladning|ladd(ning)?s?|lata(us|uksen)|ladowania|nabijeni|充电|充電"
)
_CHARGE = rf"(utc|local)?(car|vehicle|ev|cable)?({_SESSION}){{0,2}}"
_CLOCK = (
    r"(date|time|stamp|day|hour|and|et|dt|ts|at|on|datum|zeit(punkt)?|uhrzeit|tijd(stip)?|dato"
    r"|tid(s?p(un)?kt)?|klokkeslett|heure|horodatage|fecha|hora|data|ora|orario|aika|paiva|czas"
    r"|godzina|cas|de|du|di|y|e|时间|時間|時刻|日時|日期){0,4}"
)
_OF_CHARGE = rf"(of|de|dela|del|der|des|van)?({_SESSION})?"
_ID = r"(id|no|nr|number|nummer|numero|code|ref(erence)?|key|identifier|uid|pk)"
_NAME = r"(name|naam|navn|namn|nom|nombre|nome|nazwa|nazev|nimi|title|description|名称|名)"
_SITE = (
    r"(cdr|charg(e|ing)|lade|laad|ladd)?(site|location|standort|locatie|lokasjon|lokation|sted"
    r"|plats|ubicacion|emplazamiento|emplacement|lieu|localisation|garage|carpark|parking(lot)?"
    r"|hub|facility|venue|place|depot|park|plein|anlegg|anlaggning|installation|luogo|sito"
    r"|localizacao|lokalizacja|lokalita|sijainti|kohde)"
)
_STATION = (
    r"(ev|charg(e|ing)|lade|laad|ladd|lataus)?(station|stasjon|estacion|stazione|electrolinera"
    r"|estacao|posto|stacj[ai]|stanice|asema|充电站|电站|ステーション)"
    rf"{_OF_CHARGE}"
)
_POINT = (
    r"cp|cpid|charg(e|ing)(point|box|device|unit)|charger|evse|device|borne(derecharge)?|pdc"
    r"|pointde(re)?charge|lade(punkt|sae?ule|boks|stander)|lader|laad(paal|punt)|wallbox|cargador"
    r"|puntod[ei](re|ri)?car(ga|ica)|ladd(punkt|are|box|stolpe)|colonnina|carregador|ladowarka"
    r"|latauspiste|laturi|充电桩|充電器"
)
_ENERGY = (
    r"(energy|energie|energia|energii?|consumption|consum|consumed|consommation|consumo|verbrauch"
    r"|verbruik|forbruk|forbrug|forbrukning|usage|volume|energiemenge|lademenge|strommenge|zuzycie"
    r"|spotreba|kulutus|geladen|ladet|laddat|[km]?wh|(kilo)?watthours?|充?电量|充?電力?量)"
)
_DELIVERED = (
    r"(total|totale|totaal|totalt|gesamt|session|charg(e|ed|ing)|delivered|dispensed|consumed"
    r"|supplied|provided|transferred|used|drawn|added|geladene|geladen|geleverde?|abgegebene|lade"
    r"|el|electricity|delivree|consommee|fournie|chargee|consumida|suministrada|cargada|erogata"
    r"|fornecida|pobrana|dodana|ladattu|laddad|levert|leveret|power|amount|of|sum|quantite){0,2}"
)
NOT_DELIVERED = (
    r"pri(ce|js|x|s)|pre(is|cio|zzo|co)|cena|hinta|cost|fee|rate|tarif|per|/|request|capacit|batter"
    r"|meter|start|stop|soc|max|min"
)
_SPAN = (
    r"(duration|duree|dauer|duur|varighe[dt]|varaktighet|duracion|durata|duracao|kesto"
    r"|czastrwania|dobatrvani|时长)"
)
_TIME_UNIT = r"(s|m|h|ms)?"
_METER = (
    r"(meter(value|reading|stand|stallning)?|reading|value|register|counter|zae?hler(stand)?"
    r"|tellerstand|maler(stand|verdi)?|matar(stallning|varde)|index|compteur|releve|lectura"
    r"|contador|lettura|contatore|leitura|licznik|stanlicznika|energy|[km]?wh){1,2}"
)
_FIRST = r"(start|beginn?|anfangs?|initial[e]?|inicial|iniziale|inicio|inizio|debut|before|opening)"
_LAST = r"(stopp?|ende?|einde?|final[e]?|fine?|slutt?|after|closing)"
_COST = (
    r"(costs?|fees?|amount|amt|revenue|paid|payment|billed|dollars|kosten|betrag|umsatz|entgelt"
    r"|gebuhr|bedrag|cout|montant|coste|costo|importe|importo|custo|kostnad(er)?|belopp?|belob"
    r"|omkostning(er)?|koszt|kwota|oplata|castka|kustannus|summa|金额|费用|料金|金額)"
)
_PRICE = r"(price|preis|prix|prijs|pris|precio|prezzo|preco|hinta|cena|tarif{1,2}a?|tarief|takst)"
_TOTAL = r"(total[et]?|totaal|gesamt|sum|final|gross|net|brutto|netto|rechnungs?|invoiced?|总)"
_TAX = (
    r"((in|ex)[ck]?l?(uding)?(vat|tax|mwst|ust|btw|mva|moms)|ttc|ht|(con|sin)iva|beforetax(es)?"
    r"|gross|net|brutto|netto)?(in)?"
    rf"({'|'.join(CODES)}|euros?|kr)?(cents?|ct|pence|p|ore|minor(units?)?)?"
)


def _datetime(words: str) -> str:
    return rf"{_CHARGE}{_CLOCK}({words}){_CLOCK}{_OF_CHARGE}{_CLOCK}"


def _called(thing: str) -> list[str]:
    """A name before a bare word, and that before an id."""
    return [
        rf"({thing}){_NAME}|{_NAME}(de|du|dela|del)?({thing})",
        thing,
        rf"({thing}){_ID}|{_ID}(de|du)?({thing})(itinerance|local)?",
    ]


def _amount(words: str) -> str:
    return rf"{_TOTAL}?({_SESSION})?{_TOTAL}?{words}{_TOTAL}?{_OF_CHARGE}{_TAX}"


LOG = Vocabulary(
    site=_called(_SITE),
    station=_called(_STATION) + _called(_POINT),
    address=[r"(site|station|location|street)?(address|adresse|adres|direccion)(line)?1?"],
    start=[
        _datetime(
            r"startplugin|plug(ged)?in|connect(ed|ion)?|arrival|arrived?|arrivee|ankunft|aankomst"
            r"|llegada|tilkoblet|conexion|connexion|branchement|eingesteckt|angeschlossen|ankomst"
            r"|ansluten|tilsluttet|aangesloten|connessione|arrivo"
        ),
        _datetime(
            r"start(ed|et|ad|ade)?|beginn?|debut|demarrage|inicio|inicial|comienzo|inizio|avvio"
            r"|anfang|aanvang|gestart(et)?|alku|alkoi|aloitus|alkamis|rozpoczecia|poczatek|zacatek"
            r"|zahajeni|开始|開始"
        ),
        _datetime(r"from|von|van|fra|fran|desde|created"),
    ],
    end=[
        _datetime(
            r"endplugout|plug(ged)?out|unplug(ged)?|disconnect(ed|ion)?|departure|departed|depart"
            r"|abfahrt|vertrek|salida|frakoblet|desconexion|deconnexion|debranchement|ausgesteckt"
            r"|abgesteckt|frankopplad|losgekoppeld|disconnessione|partenza"
        ),
        _datetime(
            r"end(ed|e)?|stopp?(ed|et|ad)?|finish(ed)?|fin(al|e|alizacion)?|arret|einde?|slutt?"
            r"|a[fv]sluttet|avslutad|beendet|gestopt|loppu|paattyi|paattymis|lopetus|fim|termin[eo]"
            r"|zakonczenia|koniec|konec|ukonceni|结束|終了"
        ),
        _datetime(r"to|until|bis|tot|till?|hasta|completed"),
    ],
    day=[rf"(?=.)(?!({_SESSION})+$){_CHARGE}{_CLOCK}{_OF_CHARGE}"],
    duration=[
        rf"(total|session|connect(ed|ion)|plug(ged)?in|park(ing)?|stand|anschluss|sessie)?{_SPAN}"
        rf"(totale?)?(of|de|del|der|van)?(session|sesion|connexion)?{_TIME_UNIT}|stay|dwell(time)?"
        r"|standzeit|parkzeit|sessionlength|time(connected|pluggedin)|tilkoblingstid"
        r"|(total|session|connect(ed|ion)|plug(ged)?in|parking)time|tempsdeconnexion",
    ],
    charging_duration=[
        rf"(total|active|actual|reine)?(charg(e|ing)|lade|laad|ladd(nings)?|opladnings|lataus|充电)"
        rf"({_SPAN}|time|zeit|tijd|tid|aika){_TIME_UNIT}|timecharging|czasladowania|dobanabijeni"
        rf"|({_SPAN}|temps|tiempo|tempo)(of|de|di)?((re)?charg(e|ing)|(re)?carga|ricarica)",
    ],
    idle_duration=[rf"(total)?(idle|idling|blocking|blockier|overstay)({_SPAN}|time|zeit)?"],
    charging_end=[
        rf"(donecharging|charg(e|ing)(done|complete[d]?|end(ed)?|stop(ped)?|finished)){_CLOCK}"
    ],
    energy=[
        rf"{_DELIVERED}{_ENERGY}{{1,2}}{_DELIVERED}{_OF_CHARGE}",
        rf"(?!.*({NOT_DELIVERED})).*kwh.*",
    ],
    meter_start=[rf"{_METER}(at|on|bei|am)?{_FIRST}({_METER})?|{_FIRST}s?{_METER}"],
    meter_end=[rf"{_METER}(at|on|bei|am)?{_LAST}({_METER})?|{_LAST}s?{_METER}"],
    cost=[
        rf"{_TOTAL}({_SESSION})?({_COST}|{_PRICE}){_TAX}|({_COST}|{_PRICE}){_TOTAL}{_TAX}",
        _amount(f"({_COST}{{1,2}}|amountcharged|chargedamount)"),
    ],
    energy_cost=[_amount(rf"energy{_COST}")],
    price=[
        rf"(energy|energie|unit|arbeits|strom|el)?(({_PRICE}|rate)[a-z]{{0,6}}|{_COST}{_TAX}per)"
        rf"[km]wh{_TAX}|(kwh|unit|arbeits|enhets)({_PRICE}|rate){_TAX}|{_PRICE}unit(aire|ario)"
        rf"|({'|'.join(CODES)}|ct|p)(per)?kwh|单价|単価"
    ],
    cost_or_price=[_amount(rf"(energy)?{_PRICE}") + rf"|total{_TAX}"],
    currency=[r"currency(code)?|wahrung|devise|valuta|moneda|moeda|waluta"],
    zone=[r"(start|site|station|location)?(timezone|tz|zeitzone|fuseauhoraire|tidssone|tijdzone)"],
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
