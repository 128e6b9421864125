"""How each engine reads numbers and dates as people write them."""

from __future__ import annotations

from .dialect import Parsing

_STRFTIME = "%Y %m %d %b %B %H %I %M %S %p"


def _fields(codes: str) -> dict[str, str]:
    return dict(zip(_STRFTIME.split(), codes.split(), strict=True))


_MYSQL = _fields("%Y %m %d %b %M %H %h %i %s %p")
_JAVA = _fields("yyyy M d MMM MMMM H h mm ss a")
# Every year gets a 20, and those from 69 up then change it for a 19.
_CENTURY_BY_LOOKAHEAD = (("(?=[0-9][0-9]{0})", "20"), ("20(?=(69|[7-9][0-9]){0})", "19"))
_CENTURY_BY_GROUP = (("([0-9][0-9]{0})", r"20\1"), ("20((69|[7-9][0-9]){0})", r"19\1"))

SQLITE = Parsing(subquery="with", fence="LIMIT 1 OFFSET 0")
TSQL = Parsing(subquery="from", text="{0} COLLATE Latin1_General_100_BIN2")
# DuckDB turns a subquery into a join, which may change the order of the rows.
DUCKDB = Parsing(
    matching="NULLIF(regexp_extract(trim({0}, ' '), {1}), '')",
    date="try_strptime({0}, {1})",
)
POSTGRES = Parsing(
    subquery="from",
    fence="OFFSET 0",
    # Drivers hand over `money` as text, but text functions refuse it.
    text="{0}::text",
    matching="substring(trim({0}) FROM {1})",
    group="(?:",
    century=_CENTURY_BY_LOOKAHEAD,
    # Unlike to_timestamp, a JSON path can be told not to raise on 30 February.
    date="(jsonb_path_query_first(to_jsonb({0}), {1}::jsonpath, silent => true) #>> '{{}}')"
    "::timestamp",
    fields=_fields("YYYY MM DD Mon FMMonth HH24 HH12 MI SS AM"),
    letters=r"\"{0}\"",
    layout='$.datetime("{0}")',
)
MYSQL = Parsing(
    text="CONVERT({0} USING utf8mb4)",
    matching="NULLIF(REGEXP_SUBSTR(TRIM({0}), {1}), '')",
    # Alone, `$` also matches before a last line break.
    end="$(?![[:space:]])",
    # MariaDB finds 30 February wrong only when it computes with it.
    date="STR_TO_DATE({0}, {1}) + INTERVAL 0 DAY",
    # Its %Y reads two digits too, as a year from 1970 to 2069.
    century=(("69(?={0})", "1969"),),
    fields=_MYSQL,
)
SPARK = Parsing(
    matching="NULLIF(regexp_extract(trim({0}), {1}, 0), '')",
    end=r"\z",
    century=_CENTURY_BY_LOOKAHEAD,
    # In the session's zone, the hour that daylight saving skips would move.
    date="try_to_timestamp({0} || ' Z', {1})",
    fields=_JAVA,
    letters="'{0}'",
    layout="{0} X",
    in_utc=True,
)
BIGQUERY = Parsing(
    subquery="from",
    matching="REGEXP_EXTRACT(TRIM({0}, ' '), {1})",
    group="(?:",
    date="SAFE.PARSE_DATETIME({1}, {0})",
)
SNOWFLAKE = Parsing(
    matching="REGEXP_SUBSTR(TRIM({0}), {1})",
    date="TRY_TO_TIMESTAMP_NTZ({0}, {1})",
    fields=_fields("YYYY MM DD MON MMMM HH24 HH12 MI SS AM"),
    century=_CENTURY_BY_GROUP,
    letters='"{0}"',
)
CLICKHOUSE = Parsing(
    matching="NULLIF(extract(trim({0}), {1}), '')",
    group="(?:",
    date="toString(parseDateTime64InJodaSyntaxOrNull({0}, {1}, 'UTC'))",
    century=_CENTURY_BY_GROUP,
    fields=_JAVA,
    letters="'{0}'",
)
TRINO = Parsing(
    matching="regexp_extract(trim({0}, ' '), {1})",
    end=r"\z",
    century=_CENTURY_BY_LOOKAHEAD,
    date="TRY(date_parse({0}, {1}))",
    by_locale=True,
    fields=_MYSQL,
)
REDSHIFT = Parsing(matching="NULLIF(REGEXP_SUBSTR(TRIM({0}), {1}), '')")
