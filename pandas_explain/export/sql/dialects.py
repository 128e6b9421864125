"""How each SQL engine spells things."""

from __future__ import annotations

from ...messages import one_of
from . import parsing
from .dialect import Dialect, Times
from .reserved import REDSHIFT, RESERVED

# SQLite's date functions stop at milliseconds, so they move the minutes to UTC and the
# seconds are carried over as text.
_SQLITE_OFFSET = "ltrim(substr({0}, 17), ':.0123456789')"
_SQLITE_UTC = (
    f"strftime('%Y-%m-%d %H:%M', substr({{0}}, 1, 16) || {_SQLITE_OFFSET})"
    f" || replace(substr({{0}}, 17), {_SQLITE_OFFSET}, '')"
)
_WITHOUT_T = "replace({0}, 'T', ' ')"
_WITHOUT_T_OR_Z = "replace(replace({0}, 'T', ' '), 'Z', '+00:00')"
# CONVERT_TZ would leave times before 1970 as they are.
_MYSQL_TEXT = "REPLACE({0}, 'Z', '+00:00')"
_MYSQL_UTC = (
    f"CAST(LEFT({{0}}, CHAR_LENGTH({_MYSQL_TEXT}) - 6) AS DATETIME(6))"
    f" - INTERVAL RIGHT({_MYSQL_TEXT}, 6) HOUR_MINUTE"
)
# These casts refuse a time without seconds.
_DUCKDB_SECONDS = r"regexp_replace({0}, '^(.{{16}})([Z+-])', '\1:00\2')"
_SPARK_SECONDS = "regexp_replace({0}, '(?<=^.{{16}})(?=[Z+-])', ':00')"
_BIGQUERY_SECONDS = r"REGEXP_REPLACE({0}, r'^(.{{16}})([Z+-]|$)', r'\1:00\2')"

_ALL = (
    Dialect(name="ansi"),
    Dialect(
        name="sqlite",
        # In double quotes, a misspelt name would silently become a string.
        quotes="``",
        character="char({0})",
        booleans=("0", "1"),
        double="REAL",
        wide="NUMERIC",
        rounds_correctly=False,
        naive=Times(
            literal="'{0}'", from_text=_WITHOUT_T, stored=_WITHOUT_T, digits=9, as_text=True
        ),
        zoned=Times(
            literal="'{0}'",
            from_text=_SQLITE_UTC,
            stored=_SQLITE_UTC,
            digits=9,
            offsets=False,
            as_text=True,
        ),
        intervals=None,
        parsing=parsing.SQLITE,
    ),
    Dialect(
        name="duckdb",
        character="chr({0})",
        double="DOUBLE",
        nan=("isnan({0})", "NOT isnan({0})"),
        naive=Times(
            literal="TIMESTAMP '{0}'",
            from_text="CAST({0} AS TIMESTAMP)",
            digits=9,
            fine_literal="TIMESTAMP_NS '{0}'",
        ),
        zoned=Times(
            literal="TIMESTAMPTZ '{0}'",
            from_text=f"CAST({_DUCKDB_SECONDS} AS TIMESTAMPTZ)",
            digits=9,
            fine_literal="TIMESTAMPTZ_NS '{0}'",
        ),
        intervals="words",
        parsing=parsing.DUCKDB,
    ),
    Dialect(
        name="postgres",
        fold=str.lower,
        backslashes="by setting",
        character="chr({0})",
        wide="NUMERIC",
        plain_digits=30,
        # Without the cast, an integer column would refuse the literal.
        nan=("{0} = 'NaN'::float8", "{0} <> 'NaN'::float8"),
        zoned=Times(literal="TIMESTAMPTZ '{0}'", from_text="CAST({0} AS TIMESTAMPTZ)"),
        intervals="words",
        parsing=parsing.POSTGRES,
    ),
    Dialect(
        name="mysql",
        quotes="``",
        backslashes="by setting",
        character="CHAR({0} USING utf8mb4)",
        join=None,
        exact_text="CAST(CONVERT({0} USING utf8mb4) AS BINARY)",
        double="DOUBLE",
        plain_digits=30,
        naive=Times(literal="TIMESTAMP '{0}'", from_text="CAST({0} AS DATETIME(6))"),
        zoned=Times(
            literal="TIMESTAMP '{0}'",
            from_text=_MYSQL_UTC,
            stored="CONVERT_TZ({0}, @@session.time_zone, '+00:00')",
            offsets=False,
        ),
        intervals=None,
        parsing=parsing.MYSQL,
    ),
    Dialect(
        name="spark",
        quotes="``",
        backslashes="strings",
        # Databricks notebooks replace $name even inside a string.
        variable=r"\$",
        double="DOUBLE",
        plain_digits=30,
        nan=("isnan({0})", "NOT isnan({0})"),
        naive=Times(literal="TIMESTAMP_NTZ '{0}'", from_text="CAST({0} AS TIMESTAMP_NTZ)"),
        zoned=Times(literal="TIMESTAMP '{0}'", from_text=f"CAST({_SPARK_SECONDS} AS TIMESTAMP)"),
        intervals="words",
        parsing=parsing.SPARK,
    ),
    Dialect(
        name="bigquery",
        longest_query=2**20,
        quotes="``",
        backslashes="everywhere",
        double="FLOAT64",
        wide="BIGNUMERIC",
        wide_literal="BIGNUMERIC '{0}'",
        nan=("IS_NAN({0})", "NOT IS_NAN({0})"),
        nan_is_greatest=False,
        naive=Times(literal="DATETIME '{0}'", from_text=f"CAST({_BIGQUERY_SECONDS} AS DATETIME)"),
        zoned=Times(literal="TIMESTAMP '{0}'", from_text=f"CAST({_BIGQUERY_SECONDS} AS TIMESTAMP)"),
        parsing=parsing.BIGQUERY,
    ),
    Dialect(
        name="snowflake",
        fold=str.upper,
        backslashes="strings",
        double="DOUBLE",
        double_literal="'{0}'::DOUBLE",
        nan=("{0} = 'NaN'::FLOAT", "{0} <> 'NaN'::FLOAT"),
        naive=Times(
            literal="'{0}'::TIMESTAMP_NTZ", from_text="CAST({0} AS TIMESTAMP_NTZ)", digits=9
        ),
        zoned=Times(literal="'{0}'::TIMESTAMP_TZ", from_text="CAST({0} AS TIMESTAMP_TZ)", digits=9),
        intervals=None,
        parsing=parsing.SNOWFLAKE,
    ),
    Dialect(
        name="tsql",
        quotes="[]",
        string="N'{0}'",
        character="NCHAR({0})",
        join="+",
        # Even a binary collation ignores trailing spaces.
        exact_text="({0} + N'|') COLLATE Latin1_General_100_BIN2",
        text_end="|",
        booleans=("0", "1"),
        double="FLOAT",
        date="CAST('{0}' AS DATE)",
        naive=Times(
            literal="CAST('{0}' AS DATETIME2)",
            from_text="CAST(REPLACE({0}, 'T', ' ') AS DATETIME2)",
            digits=7,
            without_ticks="CAST(CONVERT(VARCHAR(27), {0}, 121) AS DATETIME2)",
        ),
        zoned=Times(
            literal="CAST('{0}' AS DATETIMEOFFSET)",
            from_text="CAST(REPLACE(REPLACE({0}, 'T', ' '), 'Z', '+00:00') AS DATETIMEOFFSET)",
            digits=7,
        ),
        intervals=None,
        parsing=parsing.TSQL,
    ),
    Dialect(
        name="clickhouse",
        longest_query=2**18,
        quotes="``",
        fold=str,
        reserved=RESERVED | {"inf", "infinity", "nan"},
        backslashes="everywhere",
        escape=r"\x{0:02x}",
        double="Nullable(Float64)",
        wide="Nullable(Decimal(38, 0))",
        wide_literal="toInt128('{0}')",
        # isNaN refuses a Decimal.
        nan=("isNaN(toFloat64({0}))", "NOT isNaN(toFloat64({0}))"),
        nan_is_greatest=False,
        # Every time has a zone here, and only its text gives the wall clock in that zone.
        naive=Times(
            literal="'{0}'", from_text=_WITHOUT_T, stored="toString({0})", digits=9, as_text=True
        ),
        zoned=Times(
            literal="toDateTime64('{0}', 6, 'UTC')",
            from_text="parseDateTime64BestEffortOrNull({0}, 6, 'UTC')",
            digits=9,
            fine_literal="toDateTime64('{0}', 9, 'UTC')",
            offsets=False,
        ),
        intervals=None,
        parsing=parsing.CLICKHOUSE,
    ),
    Dialect(
        name="trino",
        # Athena's limit. Trino's own is a million characters.
        longest_query=2**18,
        character="chr({0})",
        double="DOUBLE",
        wide_literal="DECIMAL '{0}'",
        nan=("is_nan({0})", "NOT is_nan({0})"),
        nan_is_greatest=False,
        # A literal keeps all its digits and its offset. A cast must ask for them.
        naive=Times(
            literal="TIMESTAMP '{0}'", from_text=f"CAST({_WITHOUT_T} AS TIMESTAMP(6))", digits=9
        ),
        zoned=Times(
            literal="TIMESTAMP '{0}'",
            from_text=f"CAST({_WITHOUT_T_OR_Z} AS TIMESTAMP(6) WITH TIME ZONE)",
            digits=9,
        ),
        intervals=None,
        parsing=parsing.TRINO,
    ),
    Dialect(
        name="redshift",
        reserved=RESERVED | REDSHIFT,
        backslashes="doubled",
        character="CHR({0})",
        # Even VARCHAR ignores trailing spaces.
        exact_text="({0} || '|')",
        text_end="|",
        double_literal="'{0}'::float8",
        nan=("{0} = 'NaN'::float8", "{0} <> 'NaN'::float8"),
        zoned=Times(
            literal="CAST('{0}' AS TIMESTAMPTZ)",
            from_text=f"CAST({_WITHOUT_T_OR_Z} AS TIMESTAMPTZ)",
        ),
        intervals=None,
        parsing=parsing.REDSHIFT,
    ),
)
_BY_NAME = {dialect.name: dialect for dialect in _ALL}

DIALECTS = tuple(_BY_NAME)
ALIASES = {
    "postgresql": "postgres",
    "mariadb": "mysql",
    "databricks": "spark",
    "mssql": "tsql",
    "sqlserver": "tsql",
    "athena": "trino",
}


def dialect_named(name: str | Dialect) -> Dialect:
    if isinstance(name, Dialect):
        return name
    key = name.lower() if isinstance(name, str) else None
    if key is None or ALIASES.get(key, key) not in _BY_NAME:
        one_of("dialect", name, [*DIALECTS, *ALIASES])
    assert key is not None
    return _BY_NAME[ALIASES.get(key, key)]
