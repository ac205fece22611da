"""What each field of an instance file may hold, and what to say when it does not.

It is declared on pydantic's core, which `dpev solve` imports in a fifth of the time that all of
pydantic takes. Each field's message states its whole rule.
"""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic_core import SchemaValidator, ValidationError, core_schema

from agents.errors import InputError, suggest
from agents.files import plain

MAX_PERIODS = 1_000_000
MAX_STATIONS = 1_000_000
MAX_CUSTOMERS = 5_000_000
MAX_PRICES = 10_000
MAX_PEAK_CHARGES = 100_000
_LONGEST_NAME = 1000
_BATCH = 25  # records checked at once; pydantic copies them, and small copies cost least
_RECORDS = {"stations": "station", "customers": "customer", "peak_charges": "peak charge"}

Schema = Any
Place = Sequence[str | int]


def _or_else(schema: Schema, fix: str) -> Schema:
    return core_schema.custom_error_schema(schema, "rule", custom_error_message=fix)


def _number(low: float, high: float, *, whole: bool = False, null: bool = False) -> Schema:
    number: Schema = core_schema.float_schema(ge=low, le=high, strict=True, allow_inf_nan=False)
    if whole:  # 3.0 is whole, and true and "3" are not
        number = core_schema.chain_schema([number, core_schema.int_schema()])
    ends = (f"{x:,.6f}".rstrip("0").rstrip(".") for x in (low, high))
    rule = f"a {'whole ' if whole else ''}number from {' to '.join(ends)}"
    if null:
        return _or_else(core_schema.nullable_schema(number), f"Give {rule}, or null for no limit")
    return _or_else(number, f"Give {rule}")


def _list(item: Schema | None, of: str, most: int | None = None) -> Schema:
    """Sets and other collections without an order are no lists."""
    kinds = _or_else(core_schema.is_instance_schema((list, tuple)), f"Give a list of {of}")
    items = core_schema.list_schema(item, max_length=most, fail_fast=True)
    return core_schema.chain_schema([kinds, items])


def _object(required: Mapping[str, Schema], **optional: Schema) -> Schema:
    fields = {
        key: core_schema.typed_dict_field(schema, required=key in required)
        for key, schema in {**required, **optional}.items()
    }
    return core_schema.typed_dict_schema(fields, extra_behavior="forbid")


_NAME = _or_else(
    core_schema.str_schema(min_length=1, max_length=_LONGEST_NAME, strict=True),
    f"Give text in quotes, of 1 to {_LONGEST_NAME:,} whole Unicode characters",
)
_FLAG = _or_else(core_schema.bool_schema(strict=True), "Give true or false")
_MONEY, _COST, _AMOUNT = _number(0, 1e12), _number(-1e12, 1e12), _number(0, 1e9)
_LIMIT = _number(0, 1e12, null=True)
_PERIODS = _number(1, MAX_PERIODS, whole=True)


def _schemas(periods: int) -> dict[str, Schema]:
    """The top level, under "", and one record of each of its lists."""
    period = _number(0, periods - 1, whole=True)

    def per_period(number: Schema) -> Schema:
        each = core_schema.list_schema(
            number, min_length=periods, max_length=periods, fail_fast=True
        )
        return core_schema.tagged_union_schema(
            {"[each]": each, "[all]": number},
            lambda value: "[each]" if isinstance(value, list | tuple) else "[all]",
        )

    top = _object(
        {
            "format": _NAME,
            "periods": _PERIODS,
            "prices": _list(_MONEY, "numbers", MAX_PRICES),
            "energy_cost": per_period(_COST),
            "stations": _list(None, "stations", MAX_STATIONS),
            "customers": _list(None, "customers", MAX_CUSTOMERS),
        },
        closure=_FLAG,
        choice_rule=_or_else(core_schema.literal_schema(["cost", "rank"]), 'Give "cost" or "rank"'),
        period_minutes=_number(0.01, 1e6),
        grid_limit=per_period(_LIMIT),
        background=per_period(_AMOUNT),
        peak_charges=_list(None, "peak charges", MAX_PEAK_CHARGES),
    )
    battery = _object(
        {"energy": _AMOUNT, "power": _AMOUNT}, efficiency=_number(0.01, 1), initial=_AMOUNT
    )
    station = _object(
        {"id": _NAME, "spots": per_period(_number(0, 1e9, whole=True))},
        solar=per_period(_AMOUNT),
        battery=core_schema.nullable_schema(battery),
        grid_limit=per_period(_LIMIT),
        meter=core_schema.nullable_schema(_NAME),
        energy_cost=per_period(_COST),
    )
    pair = _or_else(
        core_schema.tuple_schema([core_schema.str_schema(strict=True), core_schema.any_schema()]),
        'Give a station and a period, such as ["A", 0]',
    )
    slot = core_schema.chain_schema([pair, core_schema.tuple_schema([_NAME, period])])
    customer = _object(
        {"id": _NAME, "budget": _MONEY, "choices": _list(slot, "[station, period] pairs")},
        arrival=period,
        inconvenience=_MONEY,
        energy=_number(1e-6, 1e9),
        duration=_number(1, periods, whole=True),
        segment=_NAME,
    )
    charge = _object(
        {"price": _MONEY},
        stations=_list(_NAME, "stations' ids"),
        periods=_list(period, "periods"),
        paid=_number(0, 1e12),
        background=_FLAG,
        name=_NAME,
    )
    return {"": top, "stations": station, "customers": customer, "peak_charges": charge}


def checked(content: Mapping[str, Any], source: str) -> Mapping[str, Any]:
    """The content, once each field holds what it may. Rules across fields are the caller's."""
    try:
        _check(content, source)
    except InputError:  # NumPy's arrays and integers are welcome, but copying is slow
        content = plain(content, source)
        _check(content, source)
    return content


def _check(content: Mapping[str, Any], source: str) -> None:
    periods = content.get("periods")
    known = isinstance(periods, int | float) and 1 <= periods <= MAX_PERIODS
    schemas = _schemas(int(periods) if known else 1)  # type: ignore[arg-type]

    def require(validator: SchemaValidator, value: Any, key: str = "", first: int = 0) -> None:
        try:
            validator.validate_python(value)
        except ValidationError as error:
            # A misspelt key often causes the other faults, so it is named first.
            fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
            steps: list[Any] = [step for step in fault["loc"] if step not in ("[each]", "[all]")]
            place = [key, first + steps[0], *steps[1:]] if key else steps
            raise _explained(source, content, place, fault, schemas[key]) from None

    require(SchemaValidator(schemas[""]), content)
    for key in _RECORDS:
        records = content.get(key, ())
        validator = SchemaValidator(core_schema.list_schema(schemas[key], fail_fast=True))
        for first in range(0, len(records), _BATCH):
            require(validator, records[first : first + _BATCH], key, first)


def _explained(
    source: str, content: Mapping[str, Any], place: Place, fault: Any, schema: Schema
) -> InputError:
    kind, value = fault["type"], fault["input"]
    if "battery" in place[2:-1] or (place[2:] == ["battery"] and kind == "dict_type"):
        schema = schema["fields"]["battery"]["schema"]["schema"]
    if kind in ("extra_forbidden", "invalid_key"):
        problem = f"has an unknown key {shown(place[-1])}. {suggest(place[-1], schema['fields'])}"
        return fault_at(source, content, place[:-1], problem)
    if kind == "missing":
        return fault_at(source, content, place[:-1], f"lacks the key {shown(place[-1])}. Add it.")
    fix = fault["msg"]
    if kind == "dict_type":
        needed = (key for key, field in schema["fields"].items() if field["required"])
        fix = f"Give an object with the keys {', '.join(needed)}"
    elif kind == "too_long" and place[-1] in ("prices", *_RECORDS):
        fix = f"Give at most {fault['ctx']['max_length']:,}"
    elif kind in ("too_short", "too_long"):
        return fault_at(
            source, content, place,
            f"is a list of {len(value):,}, but periods is {int(content['periods']):,}. "
            "Give one value for each period, or one number for all.",
        )  # fmt: skip
    elif isinstance(value, str) and ("number from" in fix or "true or" in fix):
        fix += ", without quotes"
    return fault_at(source, content, place, f"is {shown(value)}. {fix}.")


def fault_at(source: str, content: Mapping[str, Any], place: Place, problem: str) -> InputError:
    """The error for the field that these keys and indices lead to."""
    record, field = "", "the instance"
    if len(place) > 1 and place[0] in _RECORDS:
        key, index, *place = place
        record, field, given = f"{key}[{index}]", "it", content[str(key)][index]
        if isinstance(given, Mapping) and isinstance(given.get("id"), str):
            record = f"{_RECORDS[str(key)]} {shown(given['id'])} ({record})"
        record += ": "
    if len(place) == 3 and place[0] == "choices":
        field = f"the {'period' if place[2] else 'station'} of choices[{place[1]}]"
    elif place:
        field = "".join(f"[{x}]" if isinstance(x, int) else f".{x}" for x in place)[1:]
    return InputError(f"{source}: {record}{field} {problem}")


def shown(value: Any) -> str:
    """A value as the file spells it, cut short. Containers are described, as they may be huge."""
    if isinstance(value, Mapping):
        return "an object"
    if isinstance(value, list | tuple):
        if len(value) > 4 or any(isinstance(item, list | tuple | Mapping) for item in value):
            return f"a list of {len(value):,}"
        return f"[{', '.join(map(shown, value))}]"
    if isinstance(value, int) and value.bit_length() > 200:
        return "a number of over 60 digits"
    is_json = value is None or isinstance(value, str | int | float)
    text = json.dumps(value, ensure_ascii=False) if is_json else str(value)
    text = text.encode(errors="backslashreplace").decode()
    return text if len(text) <= 70 else f"{text[:67]}..."
