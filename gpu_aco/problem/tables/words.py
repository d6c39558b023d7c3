"""What the words of a heading are about. Roles follow from these topics, and from the cells.

No whole heading is listed, so `TW_END`, `Deliver until` and `Lieferzeit bis` need no entry each.
"""

import re
import unicodedata
from functools import cache
from typing import NamedTuple

# The words of each topic, as patterns. A word belongs to the first topic that has it.
_TOPICS = {
    "earliest": "earliest|early|ready|notbefore|not?earlier|opens|frue?heste(?:ns)?|tidigast",
    "latest": "latest|late|due|deadline|notafter|not?later|closes|cutoff|spae?teste(?:ns)?"
    "|uiterlijk|senast",
    "from": "from|starts?|starting|begins?|beginn|after|open|opening|von|ab|desde|debut|inicio"
    "|vanaf|dalle|anfang|leaves?|departs?|departure|abfahrt|ouverture|apertura|inizio|offnet"
    "|salida|partenza|vertrek|saida|fra|fran|starttid",
    "to": "to|ends?|ending|until|till|before|by|close|closing|finish|bis|ende|hasta|fin|tot"
    "|einde?|alle|fine|thru|through|fermeture|cierre|chiusura|schliesst|fim|ate|til|slut(?:tid)?",
    "window": "windows?|tw|slots?|appointments?|appt|fenster|venster|tijdvak|creneau|horaires?"
    "|horario|ventana|franja|fascia|finestra|janela|termin|offnungs",
    "time": "times?|zeit(?:en)?|uhrzeit|tijd|tiempo|temps|tempo|hora|heure|ora|orario|clock|czas",
    "date": "dates?|day|datum|tag|fecha|jour|dag|weekday",
    "duration": "duration|dauer|duracion|duree|durata|duur",
    "length": "length",
    "service": "service|servicio|servizio|svc|dwell|unload(?:ing)?|offload|handling|onsite|site"
    "|stay|stand|entlade|ablade|descarga|dechargement|los|install(?:ation)?|sosta|scarico"
    "|atendimento|servico|obsługi|servicetid",
    "setup": "setup|parking",
    "release": "released?",
    "stop": "stops?|stopps?|visits?|drops?|calls?|jobs?|tasks?",
    "pickup": "pickups?|collect(?:ions?|ed)?|empties|backhauls?|abhol(?:ung)?|leergut|retoure?n?"
    "|recogida|ophalen|ritiro",
    "return": "returns?|roundtrip|back|regreso|rientro|ruckkehr",
    "delivery": "deliver(?:y|ies)?|dropoff|liefer(?:ung)?|entrega|livraison|consegna|lever(?:ing)?"
    "|ship|dispatch",
    "demand": "demand[sae]?|bedarf|nachfrage|domanda|vraag",
    "load": "loads?|size|cargo|carga|ladung",
    "quantity": "quantit(?:y|ies)|qty|menge|anzahl|cantidad|quantit[ea]|aantal",
    "capacity": "capacit(?:y|ies|[ea]|eit)|cap|kapazitat|capacidade?|kapacitet",
    "payload": "payload|nutzlast|zuladung|laadvermogen|utile|portata|ładownosc",
    "weight": "weights?|wt|wgt|masse?|gewicht|peso|poids|tonnage|waga|vikt|vekt",
    "volume": "volumen?|vol|cube",
    "priority": "priority|prio|prioritat|prioridad|priorit[ea]|prioriteit|urgen(?:t|cy)|importance",
    "rank": "rank",
    "prize": "prize|penalty|reward",
    "skills": "skills?|require[sd]?|requirements?|needs?|needed|equipment|capabilit(?:y|ies)"
    "|features|qualifications?|ausstattung",
    "vehicle": "vehicles?|vans?|trucks?|lorry|cars?|fleet|fahrzeuge?|lkw|fuhrpark|vehiculos?"
    "|vehicules?|veicol[oi]|voertuig(?:en)?|wagen|flot(?:a|te|ta)|mezz[oi]|veiculos?",
    "driver": "drivers?|fahrer|conductor|chauffeurs?|tech(?:nician)?s?|couriers?",
    "depot": "depots?|deposito|warehouses?|hubs?|base|home|yard|lager|almacen|entrepot|magazijn"
    "|garage",
    "type": "type|kind|role|typ|art|tipo|soort|action|activity|operation|class|zone",
    "status": "status|available|availability|active|verfugbar|aktiv|disponible|beschikbaar"
    "|estado|statut|stato",
    "pair": "pairs?|paired|linked",
    "order": "orders?|shipments?|consignments?|requests?|bookings?|auftrags?|pedido|commande",
    "id": "id|ref|reference|code|key|sku|barcode|tracking",
    "number": "no|nr|num|number|nummer|count",
    "contact": "(?:tele)?phone|tel|telefon|mobile|fax|zip|postal|postcode|plz|address|street|house"
    "|floor|plate|registration|notes?|comments?|remarks?|instructions?|signature|photo|proof|pod|ahead",
    "record": "created|creation|updated|modified|changed|ordered|placed|added|called|entered"
    "|printed|exported|import(?:ed)?|geocoded|received|invoiced?|paid|timestamp|erstellt|bestell"
    "|insurance|purchased?|engine|temperature",
    "outcome": "actual|previous|lead|travel",
    "cost": "costs?|price|rate|wages?|fees?|charge|value|sales|revenue|discount|eur|usd|gbp|kosten"
    "|preis|costes?|cout|prix|costo|rent(?:al)?|hire|satz",
    "fixed": "fixed|fix|fixe|fijo|vaste?|daily|use",
    "per": "per|pro|par|por|each|hourly|unit",
    "max": "max|maximum|maxim[ao]l?|limit",
    "range": "range|reichweite|autonom(?:y|ie|ia)",
    "distance": "distance|mileage|strecke|distancia|afstand",
    "driving": "driving|drive|lenk|fahr",
    "shift": "shifts?|work|working|duty|route|tour|schicht|arbeits|turno|dienst",
    "break": "breaks?|lunch|rest|pausen?|pauze|descanso|pausa",
    "reload": "reloads?|reloading|refill|nachladen",
    "trips": "trips?|multitrip",
    "speed": "speed|kph|kmh|mph|geschwindigkeit|velocidad|vitesse|snelheid",
    "factor": "factor|multiplier",
    "": "of|the|at|in|on|is|de|del|di|du|than|total|gross|net|brutto|arriv(?:e|al)|scheduled"
    "|requested|promised|planned|preferred|estimated|est|expected|customer|location|node|utc|local"
    "|assigned|allowed|avg|average|hh?|mm|ss|hhmm|eta|ankunft|booked|has|fitted"
    "|equipped|morning|afternoon|vormittags?|nachmittags?",
}
TIME_UNITS = {
    "h": "h|hrs?|hours?|std|stunden?|horas|heures|uur",
    "min": "m|mn|mins?|minutes?|minuten|minutos?|minuti",
    "s": "s|secs?|seconds?|sek|sekunden",
}
KM_IN = {"m": 1e-3, "km": 1.0, "mi": 1.609344}
# What each unit measures, and its size in kg, m³, km or pieces.
_MEASURES = {
    "kgs?|kilos?|kilograms?": ("weight", 1.0),
    "g|grams?": ("weight", 1e-3),
    "t|tonnes?|tons?|tonnen": ("weight", 1e3),
    "lbs?|pounds": ("weight", 0.45359237),
    "m3|cbm": ("volume", 1.0),
    "l|ltrs?|lit(?:re|er)s?|litros": ("volume", 1e-3),
    "ft3|cuft|cft": ("volume", 0.028316846592),
    "gal|gallons?": ("volume", 0.003785411784),
    "km|kilomet(?:re|er)s?": ("distance", 1.0),
    "mi|miles?": ("distance", KM_IN["mi"]),
    "met(?:re|er)s?": ("distance", 1e-3),
    "pallets?|plts?|palett?en|palettes|palets|stellplatze|plaatsen|epal": ("pallets", 1.0),
    "parcels?|packages?|pkgs?|pakete|colis|colli|bultos|paquetes": ("parcels", 1.0),
    "cages?|roll?containers?": ("cages", 1.0),
    "crates?|kisten|kratten": ("crates", 1.0),
    "units|items|pieces|pcs|stuck|stuks": ("units", 1.0),
    "passengers|seats|pax|pupils|students|riders": ("passengers", 1.0),
    **{
        noun: (noun, 1.0)
        for noun in ("boxes", "cartons", "cases", "totes", "bags", "kegs", "bins", "ldm")
    },
}
_KNOWN = [*_TOPICS.values(), *TIME_UNITS.values(), *_MEASURES]
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_WORD = re.compile(r"m3|ft3|[^\W\d_]+|\d+")
_PHRASES = re.compile(r"\b(?:not? (?:before|after|earlier|later)|pick up|set up|drop off|cut off)")
_SHORT = "to", "id", "no", "nr", "kg"  # the two-letter words that may end a compound
_ENDS = "zeit", "dauer", "tijd", "duur", "menge", "satz"
_SECOND_HALF = {"afternoon", "nachmittag", "nachmittags"}  # of a day, which counts as number 2
_SHORTEST_STEM = 6  # letters of a known word that counts inside an unknown one


class Words(NamedTuple):
    topics: frozenset[str]
    unknown: tuple[str, ...]
    time_unit: str  # "h", "min", "s" or ""
    measure: str  # such as "weight", "distance" or "pallets", or ""
    size: float | None  # of the measure's unit, if one is named
    number: int  # as in "Window 2", or else 1

    def has(self, *topics: str) -> bool:
        return not self.topics.isdisjoint(topics)


@cache
def _topic(word: str) -> str | None:
    """None for an unknown word, and "" for a unit or a word that changes nothing."""
    topic = next((name for name, words in _TOPICS.items() if re.fullmatch(words, word)), None)
    return "" if topic is None and re.fullmatch("|".join(_KNOWN), word) else topic


def _parts(word: str) -> list[str]:
    """Splits `servicetime` and `lieferzeitfenster`. Of `transportgewicht` it knows the end."""
    if _topic(word) is not None or len(word) > 30:
        return [word]
    for cut in range(len(word) - 2, 1, -1):
        if _topic(head := word[:cut]) is not None and (len(head) > 2 or head == "tw"):
            rest = _parts(word[cut:])
            if all(_topic(part) is not None and (len(part) > 2 or part in _SHORT) for part in rest):
                return [head, *rest]
    cuts = (i for i in range(1, len(word)) if len(word) - i >= _SHORTEST_STEM or word[i:] in _ENDS)
    ends = (cut for cut in cuts if _topic(word[cut:]))
    return [word[:cut], word[cut:]] if (cut := next(ends, 0)) else [word]


def is_unit(text: str) -> bool:
    """Whether it is nothing but a unit, such as `kg` or `[min]`."""
    words = words_in(text)
    return bool(words.size or words.time_unit) and not (words.topics or words.unknown)


def plain(text: str) -> str:
    """Without accents."""
    return "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))


def words_in(heading: str) -> Words:
    text = re.sub(r"['\u2019]s\b|\b[hm]+:[ms]+(?::s+)?", "", plain(heading[:100]))
    text = _CAMEL.sub(" ", text).casefold().replace("#", " no ").replace("/", " per ")
    text = " ".join(_WORD.findall(text))
    words = _PHRASES.sub(lambda found: found[0].replace(" ", ""), text).split()
    words = [part for word in words for part in _parts(word)]
    topics = {topic for word in words if (topic := _topic(word))}
    if len(words) > 1 and words[-1] in ("no", "nr", "number", "nummer"):  # unlike "No. of boxes"
        topics.add("id")
    if words[:1] == ["min"] and len(words) > 1:  # a minimum
        words[0] = "minimum"
    times = (u for word in words for u, units in TIME_UNITS.items() if re.fullmatch(units, word))
    units = (m for word in words for units, m in _MEASURES.items() if re.fullmatch(units, word))
    measure, size = next(units, ("", None))
    if "payload" in topics:
        topics, measure = topics | {"capacity"}, measure or "weight"
    if named := topics & {"weight", "volume"}:
        measure, size = (measure, size) if measure in named else (min(named), None)
    is_second = not _SECOND_HALF.isdisjoint(words)
    return Words(
        frozenset(topics),
        tuple(word for word in words if _topic(word) is None and not word.isdecimal()),
        next(times, ""),
        measure,
        size,
        next((int(word) for word in words if word.isdecimal() and len(word) == 1), 1 + is_second),
    )
