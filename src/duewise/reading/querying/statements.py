"""What can be told of a query from its text, whichever database it is for."""

import re
from itertools import pairwise

from duewise.model.errors import quoted
from duewise.reading.querying.sql_worker.syntax import NOT_A_SELECT
from duewise.reading.querying.sql_worker.wire import QueryError

_TOKEN = re.compile(r"""'[^']*'|"[^"]*"|--[^\r\n]*|/\*.*?(?:\*/|\Z)|\w+|\S""", re.DOTALL)
_DISPUTED = re.compile(r"""[\\$`#\[]|/\*|--[^ \n]|--.*['"]|\bn?q'""", re.IGNORECASE)
"""After any of these, databases disagree on where quoted text ends."""
_WRITING = frozenset([
    "insert", "update", "delete", "merge", "into", "create", "alter", "drop", "truncate", "grant", "revoke", "commit",
    "exec", "execute",
])  # fmt: skip
_SYSTEM = re.compile(r"\b(?:pg_|lo_|dblink|dbms_|utl_|xp_|sp_|ts_stat|query_to_)\w*|\bu&", re.IGNORECASE)
_COMMON = frozenset("""
    select from where and or not in on as by join using exists any all some when then else case between like over
    partition filter within group having union except intersect values lateral distinct is limit offset materialized
    row array cast decimal numeric varchar char nvarchar float interval abs ceil ceiling floor round trunc mod power
    sqrt sign greatest least coalesce nullif ifnull isnull nvl iif if sum min max avg count total string_agg
    group_concat array_agg bool_and bool_or row_number rank dense_rank lag lead first_value last_value upper lower
    length len trim ltrim rtrim substr substring left right replace concat concat_ws lpad rpad position instr strpos
    split_part printf format date time datetime timestamp strftime julianday extract date_part date_trunc datediff
    dateadd make_date make_interval to_char to_date to_number to_timestamp now getdate year month day unnest
    generate_series
""".split())  # fmt: skip  # noqa: SIM905


def _tokens(sql: str) -> list[str]:
    return [token.lower() for token in _TOKEN.findall(sql) if not token.startswith(("--", "/*"))]


def one_select(sql: str) -> str:
    """Return a query without its last semicolon, or raise `QueryError` if it may be more than one SELECT."""
    marks = [match for match in _TOKEN.finditer(sql) if not match[0].startswith(("--", "/*"))]
    if marks and marks[-1][0] == ";":
        sql = sql[: marks[-1].start()]
    tokens = _tokens(sql)
    first = next((token for token in tokens if token != "("), "")
    if first not in ("select", "with") or ";" in tokens:
        raise QueryError(NOT_A_SELECT)
    if ";" in sql and _DISPUTED.search(sql):
        raise QueryError("its semicolon might end a statement. Leave it out, or write it as chr(59) or char(59)")
    if word := next((token for token in tokens if token in _WRITING), None):
        raise QueryError(f"a query only reads, so it may not say {word.upper()}. If that is a name, put it in quotes")
    return sql


def is_ordered(sql: str) -> bool:
    """Say whether a query has an ORDER BY outside all brackets."""
    tokens, depth = _tokens(sql), 0
    for token, following in pairwise(tokens):
        if token == "(":
            depth += 1
        elif token == ")":
            depth -= 1
        elif depth == 0 and (token, following) == ("order", "by"):
            return True
    return False


def unusual_part(sql: str) -> str | None:
    """Name something in a query that might do more than read the plant's tables, such as an uncommon function."""
    if odd := _SYSTEM.search(sql) or _DISPUTED.search(sql):
        return quoted(odd[0])
    tokens = _tokens(sql)
    for token, following in pairwise(tokens):
        is_name = token[0] == '"' or token[0] == "_" or token[0].isalnum() or not token.isascii()
        if following == "(" and is_name and token not in _COMMON:
            return quoted(f"{token}()")
    return None
