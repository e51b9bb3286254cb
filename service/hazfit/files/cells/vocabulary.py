"""The words that people use in life data, in lower case and without accents."""


def _words(text: str) -> frozenset[str]:
    """Entries are separated by white space; `_` is a space within one."""
    return frozenset(word.replace("_", " ") for word in text.split())


MISSING = _words("- -- – — * . na n/a n.a. #n/a nan null none <na> nat") | {""}
INFINITE = _words("inf +inf infinity +infinity ∞ +∞")

UNITS = _words(
    """s sec secs second seconds ms min mins minute minutes h hr hrs hour hours d day days wk week
    weeks month months yr yrs year years cycle cycles kcycles km kilometers kilometres mi mile miles
    rev revs revolutions operations actuations starts landings rounds shots fh
    cyc cycs ops kilometer kilometre flights
    std stunden betriebsstunden minuten tage wochen monate jahre zyklen lastwechsel lastspiele
    heures jours mois ans horas dias meses anos ciclos ore giorni mesi anni cicli uren dagen
    timmar godziny ч часы часов 小时"""
)

# Words in headings.
TIME = _words(
    """time times t age ages life lives lifetime lifetimes lifespan duration durations ttf tbf tte
    runtime uptime mileage odometer distance usage exit futime survtime survival nf tbo tsn tso csn
    followup follow_up fup lenfol stime rfstime
    zeit dauer lebensdauer laufzeit betriebszeit betriebsdauer standzeit alter laufleistung
    temps duree vie tiempo duracion vida edad tempo durata duracao idade tijd levensduur tid czas
    время наработка 时间 時間 寿命"""
)
FAILURE = _words(
    """fail failed failure event dead death died broken observed uncensored ausfall ausgefallen
    ereignis defekt bruch panne defaillance defaillant evenement fallo falla evento falha guasto
    uitval awaria cracked defective leaking отказ 失效 故障"""
)
FAILURES = _words(
    "failures fails events deaths ausfalle pannes defaillances fallos fallas falhas guasti"
)
FAILURE_TIME = _words("ausfallzeit ausfallzeiten")
SUSPENSION = _words(
    """censored suspended suspension susp survived surviving running alive unfailed runout working
    withdrawn zensiert suspendiert suspendu censuree censurado suspendido censurato suspenso"""
)
SUSPENSIONS = _words("suspensions survivors runouts withdrawals durchlaufer suspensiones")
CENSOR = _words("censor cens censoring cnsr zensur zensierung censure censura")
"""Half the world codes these 1 for censored, and half 1 for failed."""
STATUS = _words(
    """status state flag indicator outcome result condition delta fs f_s f_or_s s_f f_c
    zustand ergebnis etat statut resultat estado resultado stato esito stan статус состояние
    状态 状態"""
)
COUNT = _words(
    """count counts qty quantity freq frequency frequencies freqs quantities cnt nobs multiplicity
    tally units haufigkeiten effectifs frecuencias anzahl menge haufigkeit stuck stuckzahl
    quantite effectif cantidad frecuencia quantita quantidade aantal antal количество 数量"""
)
NUMBER = _words("number num n no nr # nombre")
"""These count the units in one table, and number the rows in the next."""
THINGS = _words(
    """unit units item items part parts piece pieces pcs specimen specimens sample samples device
    devices component components systems observations cases"""
)
SAMPLE_SIZE = _words("sample_size samplesize group_size stichprobenumfang stichprobengrosse")
AT_RISK = _words("at_risk n_risk tested on_test")
INSPECTED = _words(
    "inspected examined checked sampled opened gepruft untersucht inspectes inspeccionados"
)
SHIPPED = _words(
    """ship shipped shipment shipments sold sale sales delivered delivery deliveries produced
    production built build manufactured manufacture mfg purchase purchased dispatched deployed
    geliefert verkauft ausgeliefert lieferdatum vendus expedies livres vendidos enviados"""
)
RETURNED = _words("return returns claim claims claimed rma repair repaired scrapped")
WEIGHT = _words("weight weights wt wts wgt w weighting gewicht poids peso pesos")
MAYBE_COUNT = _words(
    """sample samples total obs records cases replicates reps repeats ties occurrences amount
    population how_many"""
)
OTHER_DURATIONS = _words(
    "outage delay wait waiting lead response restoration dwell soak cure charge diag diagnosis per"
)
AGE = _words("age ages alter edad idade")
YEAR = _words("year yr jahr baujahr annee ano anno vintage")
METER = _words("meter reading counter odo smr smu hobbs zahlerstand compteur")
EARLIER = _words("initial first fitted fitment mounted previous prev prior")
MODE = _words(
    """mode modes cause causes mechanism defect fault failuremode failmode ausfallart ursache
    ausfallursache fehlerart fehlerbild schadensart modo causa"""
)
KIND = _words("type kind reason code category class location site component part")
"""After a word for failure, these name its mode."""
SERIAL = _words("id serial sn s_n asset tag vin seriennummer")
UNIT_NAMES = SERIAL | _words(
    """unit equipment machine system vehicle tail engine pump truck aircraft turbine compressor
    generator bus car locomotive patient subject maschine anlage"""
)
REMARKS = _words("note notes comment comments remark remarks description bemerkung commentaire")
CONDITIONS = _words(
    """temp temperature degrees celsius kelvin load stress voltage volts pressure speed humidity
    torque vendor supplier manufacturer make brand component model type design material batch lot
    site plant location region treatment version revision hersteller lieferant temperatur"""
)
CUMULATIVE = _words("cumulative cum cumul accumulated kumuliert kumulierte acumulado")
LOWER = _words(
    """lower left from low lo l lb tl last_inspected last_inspection last_good last_ok
    interval_start previous_inspection von untere untergrenze inferieure inferior desde"""
)
UPPER = _words(
    """upper right to high hi r u ub tr interval_end found_failed first_bad bis obere obergrenze
    superieure superior hasta"""
)
ENTRY = _words(
    "entry enter entered truncation truncated trunc eintritt eintrittsalter entree entrada"
)
START = _words(
    """start started begin install installed installation commissioned commissioning in_service
    inservice beginn inbetriebnahme einbau einbaudatum startdatum debut mise_en_service inicio
    instalacion inizio tstart"""
)
END = _words(
    """end ended stop finish removed removal retired replaced returned out_of_service ende ausbau
    ausbaudatum enddatum ausfalldatum fin fine fim tstop"""
)
AS_OF = _words("as_of last_seen last_observed cutoff cut_off stichtag")
DATE_WORDS = _words("date dates datum fecha data timestamp")
GROUP = _words("group groups subset subset_id gruppe groupe grupo gruppo groep группа")
LABEL = _words(
    """id serial sn s_n no nr index idx row rank order obs item unit specimen sample part asset name
    tag comment comments note notes remark remarks description operator seriennummer probe
    bemerkung kommentar numero commentaire"""
)
NO_NUMBER_OF_UNITS = _words(
    """temp temperature load stress voltage pressure speed cost price downtime mode cause reason
    mean mtbf mttf percent % fraction rate probability"""
)
QUANTITY_OF_OTHER_THINGS = NO_NUMBER_OF_UNITS | _words(
    "repair repairs batch lot model expected rated design warranty target limit spec risk"
)
FILLER = _words("of in at the on de la du der is has was value values total #")
NEGATION = _words("not non nicht kein")

# Words in cells.
STATUS_WORDS = {
    "failure": (FAILURE - {"observed"})
    | FAILURES
    | _words("f exact exact_failure fractured fracture nok not_ok ng rotto"),
    "right_censored": SUSPENSION
    | SUSPENSIONS
    | _words(
        """s c rc cens censor suspend right right_censored survive survivor ok pass passed good
        operating operational active in_service still_running still_working not_failed no_failure
        run_out intact intakt lauft in_betrieb kein_ausfall nicht_ausgefallen censure en_service
        en_servicio sospeso приостановка"""
    ),
    "left_censored": _words("l lc left left_censored"),
    "interval_censored": _words("i ic interval interval_censored"),
}
SUSPENSION_REMARKS = _words(
    """suspended suspension censored runout run-out no_failure not_fail still_running unfailed
    not_broken unbroken no_break no_crack no_fracture intact survived still_going still_working
    still_in_service end_of_test test_ended test_stopped"""
)
NO_MODE = _words("unknown unk ? masked undetermined not_known unbekannt inconnu desconocido")
NO_FAULT = _words(
    """nff ntf no_fault no_defect no_failure not_failed preventive preventative planned scheduled pm
    removed retired sold replaced not_applicable in_use in_service ongoing upgrade"""
)
YES = _words("1 true t yes y x ✓ ✔ ja j wahr oui vrai si sim verdadero vero waar да")
NO = _words("0 false f no n nein falsch non faux nao falso nee onwaar нет")
TOTALS = _words(
    """total totals subtotal grand_total sum mean average avg summe gesamt mittelwert durchschnitt
    somme moyenne suma promedio totale totaal итого"""
)
STATISTICS = _words(
    "min max minimum maximum median count n sd std stdev std_dev standard_deviation mtbf mttf"
)

_MONTH_NAMES = (
    "jan january januar janv janvier ene enero",
    "feb february februar fevr fevrier febrero",
    "mar march marz mrz mars marzo",
    "apr april avr avril abr abril",
    "may mai mayo",
    "jun june juni juin junio",
    "jul july juli juil juillet julio",
    "aug august aout ago agosto",
    "sep sept september septembre septiembre",
    "oct october okt oktober octobre octubre",
    "nov november novembre noviembre",
    "dec december dez dezember decembre dic diciembre",
)
MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
