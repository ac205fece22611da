"""The prices that were asked while a log was recorded."""

import numpy as np

from agents.errors import InputError
from scenarios.data_files import DataFiles
from scenarios.demand.charge_log import ChargeLog
from scenarios.notes import Notes, spanned
from scenarios.settings.demand import DemandSettings
from scenarios.settings.schema import DEFAULT_MENU, Settings
from simulator.results.wording import MADE_UP_BUDGETS


def with_asked_prices(
    log: ChargeLog, settings: Settings, files: DataFiles, notes: Notes
) -> ChargeLog:
    """Those of `demand.asked`, or else those that the log's costs imply, if it has any."""
    from scenarios.readers import Tariff, read_tariff

    stated, inferred = settings.demand.asked, log.inferred
    if isinstance(stated, str):
        currency = settings.units.money or None
        tariff = files.read(
            "demand.asked", stated, read_tariff, timezone=log.zone, currency=currency
        )
    elif stated is not None:
        tariff = Tariff(Tariff.flat(stated).rules, "demand.asked")
    elif inferred is None or log.seems_free:
        return log
    elif isinstance(inferred, InputError):
        raise InputError(str(inferred))
    else:
        notes.warnings += inferred.warnings
        if not inferred.is_reliable:
            return log
        tariff = inferred.tariff
        notes.assumptions.append(
            f"The prices asked are worked out from the log, and explain {inferred.share:.1%} of "
            "its costs. `dpev inspect log` shows them (demand.asked)."
        )
    tariff.check(log.sites, settings.provider.menu or DEFAULT_MENU)
    notes.of_file(tariff.source, tariff.warnings, tariff.currency)
    return log.asking(tariff)


def budgets_in_words(demand: DemandSettings, log: ChargeLog) -> str:
    """What the answer of a log's drivers to other prices rests on."""
    if log.price is None:
        why, fix = (
            "the prices asked in the log are not known",
            "Give the log a cost column, or state",
        )
        if log.inferred is not None:
            why, fix = "the log's costs do not show what was asked per kWh", "State"
        return (
            f"{MADE_UP_BUDGETS}, as {why}, and every result echoes them. {fix} those prices as "
            "demand.asked (0 if charging was free), and then use `dpev calibrate`."
        )
    agree = (
        f"Budgets agree with the prices asked ({spanned([np.min(log.price), np.max(log.price)])} "
        "per kWh), and drivers who saw them and left are added back."
    )
    record = demand.calibration
    if record is None:
        return f"{agree} How many would pay other prices is assumed; `dpev calibrate` estimates it."
    if record.evidence == "assumed":
        return f"{agree} How many would pay other prices is assumed, as the log has no evidence."
    return f"{agree} How many would pay other prices is measured on the log to {record.until}."
