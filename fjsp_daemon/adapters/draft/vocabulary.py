"""What systems call their columns, in several languages."""

import re
import unicodedata
from collections.abc import Sequence

# For each meaning, the likeliest first. Letter case, accents, spaces and marks do not count.
_HEADINGS = {
    "job": (
        "job, work order, production order, manufacturing order, shop order, prod order, wo, mo, order, "
        "aufnr, fertigungsauftrag, auftrag, auftrags, fa, ordre de fabrication, of, ordre, "
        "orden de fabricacion, orden, ordine di produzione, ordine, commessa, werkorder, productieorder, "
        "zlecenie, 工单, 生产订单, 订单, 製造指図"
    ),
    "operation": (
        "operation, op, oper, task, step, activity, vornr, manufacturing order operation, vorgang, "
        "vorgangs, arbeitsgang, ag, avo, operacion, operazione, fase, phase, bewerking, operacja, 工序, "
        "工程"
    ),
    "sequence": (
        "sequence, seq, op seq, operation sequence, position, pos, reihenfolge, folge, secuencia, "
        "sequenza, volgorde, kolejnosc, 顺序, 序号"
    ),
    "machine": (
        "machine, machines, usable machines, eligible machines, work center, work centre, work ctr, wc, "
        "workstation, resource, equipment, arbpl, maschine, arbeitsplatz, poste de charge, "
        "poste de travail, poste, maquina, centro de trabajo, macchina, centro di lavoro, werkplek, "
        "maszyna, stanowisko, 设备, 机器, 机台, 工作中心"
    ),
    "unit_duration": (
        "unit duration, unit time, cycle time, cycle, time per unit, time per piece, run time per unit, "
        "run per piece, min per piece, min pc, sec pc, hrs pc, piece time, stuckzeit, te, taktzeit, "
        "zykluszeit, temps unitaire, temps de cycle, tiempo unitario, tiempo de ciclo, tempo ciclo, "
        "tempo unitario, stuktijd, czas jednostkowy, 单件工时, 单件时间, 节拍"
    ),
    "rate": (
        "pcs hr, pcs h, pcs per hour, pieces per hour, parts per hour, units per hour, per hour, pph, uph, "
        "pcs min, run rate, rate, run speed, speed, stk h, stuck h, stuck pro stunde, leistung, cadence, "
        "piezas hora, pezzi ora, 每小时产量, 产能"
    ),
    "duration": (
        "duration, processing time, run time, run, operation time, expected duration, planned time, time, "
        "time in, hours, minutes, dauer, bearbeitungszeit, laufzeit, zeit, duree, temps, duracion, tiempo, "
        "durata, tempo, duur, czas, 工时, 加工时间, 时长"
    ),
    "setup": (
        "setup, setup time, changeover, rustzeit, rusten, tr, reglage, temps de reglage, preparacion, "
        "attrezzaggio, insteltijd, przezbrojenie, 准备时间, 换型时间"
    ),
    "quantity": (
        "quantity, qty, order quantity, order qty, planned quantity, planned qty, total quantity, pieces, "
        "pcs, gamng, menge, auftragsmenge, sollmenge, stuckzahl, quantite, qte, cantidad, quantita, qta, "
        "aantal, ilosc, 数量"
    ),
    "due": (
        "due, due date, deadline, delivery date, required date, need date, promise date, finish date, "
        "end date, gltrp, termin, liefertermin, endtermin, eckende, fallig, echeance, date de livraison, "
        "delai, fecha de entrega, entrega, data consegna, scadenza, leverdatum, 交期, 交货日期, 完工日期"
    ),
    "release": (
        "release, release date, earliest start, start date, start, gstrp, freigabe, starttermin, eckstart, "
        "date de debut, fecha de inicio, data inizio, startdatum, 开工日期, 开始日期"
    ),
    "part": (
        "part, item, material, product, article, sku, routing, matnr, artikel, teil, teile, sachnummer, "
        "produit, articulo, producto, articolo, prodotto, 物料, 产品, 零件, 料号"
    ),
    "name": (
        "operation description, operation name, description, ltxa1, beschreibung, bezeichnung, kurztext, "
        "designation, libelle, descripcion, descrizione, omschrijving, opis, 工序名称, 描述"
    ),
    "status": ("status, state, order status, statut, etat, estado, stato, 状态"),
}
_IDS = ("job", "operation", "machine", "part")
_ID_WORDS = re.compile(r"^(no|nr|num|numero|n)|(number|nummer|no|nr|num|id|code|编号|编码|号)$")
_UNITS = {
    "hour": "h hr hrs hour hours std stunden heures horas ore uur 小时",
    "second": "s sec secs sek second seconds sekunden 秒",
    "minute": "min mins minute minutes minuten minutos 分钟",
}


def _words(heading: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading).lower()
    return re.findall(
        r"[^\W_]+", "".join(c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    )


def unit_in(heading: str) -> str | None:
    words = _words(heading)
    return next((unit for unit, names in _UNITS.items() if not set(names.split()).isdisjoint(words)), None)


def meanings(headings: Sequence[str]) -> dict[str, str]:
    """The likeliest heading for each meaning that one has."""
    candidates = []
    for meaning, listed in _HEADINGS.items():
        known = ["".join(_words(each)) for each in listed.split(",")]
        for position, heading in enumerate(headings):
            for doubt, spelling in enumerate(_spellings(heading, meaning)):
                if spelling in known:
                    candidates.append((doubt, known.index(spelling), position, meaning))
    found: dict[str, str] = {}
    for *_, position, meaning in sorted(candidates):
        if meaning not in found and headings[position] not in found.values():
            found[meaning] = headings[position]
    return found


def _spellings(heading: str, meaning: str) -> list[str]:
    """Whole, without a unit, and without a word like `number`. Then the same for a nested field's name."""
    words, units = _words(heading), " ".join(_UNITS.values()).split()
    plain = "".join(word for word in _words(re.sub(r"[(\[（].*", "", heading)) if word not in units)
    spellings = ["".join(words), plain, _ID_WORDS.sub("", plain) if meaning in _IDS else ""]
    outer, dot, own = heading.rpartition(".")
    if dot and own and " " not in heading:
        spellings += _spellings(own, meaning)
        if meaning in _IDS and own.lower() in ("id", "no", "number", "code", "name"):
            spellings.append("".join(_words(outer.rpartition(".")[2])).removesuffix("s"))
    return spellings
