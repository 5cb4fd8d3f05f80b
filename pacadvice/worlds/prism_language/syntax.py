"""The grammar of PRISM models and properties, and the errors for what lies outside it."""

import io
import re
import warnings
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal

import lark
from lark import Lark, Token, Transformer, Tree, UnexpectedCharacters, UnexpectedToken

from pacadvice.files.errors import InputError, Notice
from pacadvice.files.reading import read_text
from pacadvice.worlds.prism_language.disk_cache import CacheEntry

Syntax = Tree[Token]

MAX_BYTES = 20_000_000
MAX_TOKENS = 3_000_000  # of one file, so that reading it takes under 2 GB
_CACHED_LENGTHS = range(10_000, 2_000_000)  # in characters: less parses in under 0.1 s, and more would fill the disk

_OTHER_FORMATS = {
    ".jani": "JANI",
    ".drn": "Storm's explicit (.drn)",
    ".umb": "Storm's binary (.umb)",
    **{suffix: f"PRISM's explicit ({suffix})" for suffix in (".tra", ".sta", ".lab", ".srew", ".trew")},
}

_GRAMMAR = r"""
    model: (kind | constant | formula | label | global_variable | module | renamed | rewards | initial | observable)*
    declaration: (constant | formula | label)*
    !kind: "mdp" | "nondeterministic"
    constant: "const" [type] NAME ["=" expression] ";"
    !type: "int" | "double" | "bool"
    formula: "formula" NAME "=" expression ";"
    label: "label" QUOTED "=" expression ";"
    observable: "observable" QUOTED "=" expression ";" | "observables" NAME ("," NAME)* "endobservables"
    global_variable: "global" variable
    module: "module" NAME (variable | command)* "endmodule"
    renamed: "module" NAME "=" NAME "[" NAME "=" NAME ("," NAME "=" NAME)* "]" "endmodule"
    variable: NAME ":" (range | type) ["init" expression] ";"
    range: "[" expression ".." expression "]"
    command: action expression "->" (certain | branch ("+" branch)*) ";"
    action: BRACKET [NAME] "]"
    certain: update
    branch: expression ":" update
    update: "true" | assignment ("&" assignment)*
    assignment: "(" PRIMED "=" expression ")"
    initial: "init" expression "endinit"
    rewards: "rewards" [QUOTED] reward* "endrewards"
    reward: [action] expression ":" expression ";"

    property: [QUOTED ":"] OPERATOR ["{" (QUOTED | INTEGER) "}" [DIRECTION]] query "[" path "]" ";"?
    query: "=" "?" | RELATION sum
    ?path: "F" [steps] expression -> eventually
        | expression "U" [steps] expression -> until
        | "G" [steps] expression -> always
        | "X" expression -> next
        | "C" [steps] -> cumulative
        | "(" path ")"
    steps: (RELATION | EQUALITY) bound | "[" expression "," expression "]"
    // A condition follows a bound directly, so there a name before a bracket is no call unless it is a function's.
    ?bound: bound_product | bound_product ((PLUS | MINUS) bound_product)+ -> sum
    ?bound_product: bound_power | bound_power (TIMES bound_power)+ -> product
    ?bound_power: bound_primary | bound_primary (CARET bound_primary)+ -> power
    ?bound_primary: number | name | "(" expression ")" | FUNCTION "(" expression ("," expression)* ")" -> call

    ?expression: implies | implies "?" expression ":" expression -> conditional
    ?implies: iff ("=>" iff)*
    ?iff: disjunction ("<=>" disjunction)*
    ?disjunction: conjunction ("|" conjunction)*
    ?conjunction: negation ("&" negation)*
    ?negation: equality | "!" negation -> not
    ?equality: relation (EQUALITY compared)*
    ?compared: relation | "!" compared -> not
    ?relation: sum (RELATION sum)*
    ?sum: product ((PLUS | MINUS) product)*
    ?product: power (TIMES power)*
    ?power: sign (CARET sign)*
    ?sign: primary | MINUS sign -> minus
    ?primary: number | name | truth | QUOTED -> quoted | "(" expression ")" -> bracketed
        | NAME "(" expression ("," expression)* ")" -> call
    number: INTEGER | DECIMAL
    name: NAME
    !truth: "true" | "false"

    BRACKET: "["
    PLUS: "+"
    MINUS: "-"
    CARET: "^" | "%"
    TIMES: /\*|\/(?!\/)/
    EQUALITY: /!=|=(?!>)/
    RELATION: /<=(?!>)|>=|<(?!=)|>/
    OPERATOR: /[PRT](min|max)?\b/
    DIRECTION: "min" | "max"
    FUNCTION.2: /(min|max|floor|ceil|round|pow|mod|log|func)(?=\s*\()/
    PRIMED.2: /[A-Za-z_][A-Za-z0-9_]*\s*'/
    NAME: /[A-Za-z_][A-Za-z0-9_]*/
    QUOTED: /"[^"\n]*"/
    DECIMAL.2: /[0-9]*\.[0-9]+([eE][+-]?[0-9]+)?|[0-9]+[eE][+-]?[0-9]+/
    INTEGER: /[0-9]+/
    %ignore /\s+|\/\/[^\n]*/
"""

NESTED_LTL = (
    "nested temporal operators (LTL) are not supported: use one F, G, X or U over conditions on the state, and keep "
    "what must be remembered in a variable of the model, or give the formula as --advice"
)

_OTHER_KINDS = "dtmc ctmc pta pomdp popta smg csg ma lts ctmdp probabilistic stochastic"
_REFUSED_IN_MODELS = {
    **{kind: f"this is a `{kind}` model, and only `mdp` models are supported" for kind in _OTHER_KINDS.split()},
    "system": "`system ... endsystem` is not supported: modules synchronise on the actions that they share",
    **{word: f"`{word}` is not supported" for word in ("invariant", "clock", "player")},
}
_TEMPORAL = r"\b[FGXU]\b"
_REFUSED_IN_PROPERTIES = {  # by a pattern in a property that does not parse; the first match counts
    r"\bfilter\s*\(": "`filter` is not supported: give the property inside it, which is answered for the initial state",
    r"\bmulti\s*\(": "multi-objective properties (`multi`) are not supported: ask for one objective at a time",
    r"\bCdiscount\b": "discounted rewards (`Cdiscount`) are not supported in a property: ask for C, with --discount",
    r"\bquantile\s*\(": "`quantile` is not supported: ask for the probability with one step bound at a time",
    r"\b[FGUC]\s*\^?\s*\{": (
        "reward bounds are not supported: count the reward in a variable of the model and bound that in the target, "
        "or bound the steps, as in F<=10"
    ),
    r"(^|:)\s*(S|LRA)(min|max)?\b|\[\s*(S|LRA)\s*\]": (
        "long-run averages (`S`, `LRA`) are not supported: ask for R over [ C<=k ] with a large k, and divide by k"
    ),
    r"\[\s*I\s*=": "instantaneous rewards (`I`) are not supported: subtract R over [ C<=k ] from R over [ C<=k+1 ]",
    r"(^|:)\s*[EA]\s*\[": "the path quantifiers `E` and `A` are not supported: ask for Pmax>0 or P>=1",
    r"\[.*\b[PRT](min|max)?\s*(\{.*\}\s*(min|max)?\s*)?[<>=][^\[]*\[": (
        "a P or R operator inside or beside another is not supported: ask for each by itself"
    ),
    r"\|\|": "conditional properties (`||`) are not supported: ask for each probability by itself",
    rf"{_TEMPORAL}.*{_TEMPORAL}|[!&|>]\s*\(?\s*[FGX]\b|!\s*\(.*\bU\b": NESTED_LTL,
    r"\[.*[\w\")]\s+[WR]\b": "weak until (`W`) and release (`R`) are not supported: ask for the negation, with U",
}


@dataclass(frozen=True)
class Source:
    """The name of a file or an option, for the errors and notices about its text."""

    name: str
    has_lines: bool = True

    def error(self, where: Syntax | Token | None, cause: str) -> InputError:
        return InputError.at(self.name, line_of(where) if self.has_lines else None, cause)

    def notice(self, where: Syntax | Token | None, text: str) -> None:
        warnings.warn(str(self.error(where, text)), Notice, stacklevel=2)


def read_prism_text(path: Path) -> str:
    """The text of a model or a properties file. Raises InputError, by name for a file in another format."""
    suffixes = [suffix.lower() for suffix in path.suffixes]
    other_format = next((_OTHER_FORMATS[suffix] for suffix in suffixes if suffix in _OTHER_FORMATS), None)
    if suffixes and suffixes[-1] in (".prism", ".nm", ".pm") and other_format != "JANI":
        other_format = None  # as in "converted.tra.nm"
    text = "" if other_format else read_text(path, MAX_BYTES)
    if text.lstrip().startswith("{") and "jani-version" in text:
        other_format = "JANI"
    if other_format:
        remedy = "give the model in the PRISM language or as a Python class, or check this file with Storm"
        raise InputError.at(str(path), None, f"{other_format} files are not supported: {remedy}")
    if len(text) > MAX_TOKENS and (tokens := _count_tokens(text)) > MAX_TOKENS:
        cause = f"it has {tokens:,} names, numbers and signs, and the limit is {MAX_TOKENS:,}"
        raise InputError.at(str(path), None, f"{cause}: write what repeats as a formula or a renamed module")
    return text


def _count_tokens(text: str) -> int:
    return sum(1 for _ in re.finditer(r"[\w.]+'?|[<>!=-][=>]|\S", re.sub(r"//[^\n]*", "", text)))


def first_token(where: Syntax | Token | None) -> Token | None:
    """Trees do not keep their own positions, as that would double the memory that reading a model takes."""
    pending = [where]
    while pending:
        if isinstance(part := pending.pop(), Token):
            return part
        pending += reversed(part.children) if part else ()
    return None


def line_of(where: Syntax | Token | None) -> int | None:
    return token.line if (token := first_token(where)) is not None else None


def parse(text: str, start: Literal["model", "property", "declaration", "expression"], source: Source) -> Syntax:
    try:
        if len(text) in _CACHED_LENGTHS:
            entry = CacheEntry("syntax", text, start, lark.__version__)
            return entry.unpickle_or_make(lambda: _parser().parse(text, start))
        return _parser().parse(text, start)
    except UnexpectedCharacters as error:
        found, position = Token("", error.char, line=error.line), error.pos_in_stream or 0
    except UnexpectedToken as error:
        found, position = error.token, error.token.start_pos or 0
    if refusal := _property_refusal(text) if start == "property" else _model_refusal(text, position):
        raise source.error(found, refusal)
    hint = {
        "model": ": is an `endmodule` or a `;` missing?" if found.type == "$END" else "",
        "property": '; a property looks like Pmax=? [ F "goal" ]',
    }.get(start, "")
    if found.type == "$END":
        raise source.error(found, f"the {start} stops short{hint}")
    column = position - text.rfind("\n", 0, position)
    raise source.error(found, f"unexpected {str(found)[:40]!r} in column {column}{hint}")


def _model_refusal(text: str, position: int) -> str | None:
    """Names an unsupported keyword at or just before a syntax error."""
    words = [*re.findall(r"^\w+", text[position:]), *re.findall(r"(\w+)\s*$", text[max(0, position - 200) : position])]
    return next((_REFUSED_IN_MODELS[word] for word in words if word in _REFUSED_IN_MODELS), None)


def _property_refusal(text: str) -> str | None:
    """Names the unsupported feature of a property that does not parse."""
    text = " ".join(re.sub('"[^"]*"', '""', text).split())[:1000]
    return next((cause for pattern, cause in _REFUSED_IN_PROPERTIES.items() if re.search(pattern, text)), None)


class _BracketRemover(Transformer[Token, Syntax]):
    """Brackets leave no trace in the tree, except that `(-a)^b` can be told from `-a^b`."""

    def bracketed(self, children: list[Syntax]) -> Syntax:
        (inner,) = children
        return Tree("bracketed_minus", inner.children) if inner.data == "minus" else inner


@cache
def _parser() -> Lark:
    """Building the parser's tables takes ten times as long as loading them."""

    def build() -> bytes:
        starts = ["model", "property", "declaration", "expression"]
        Lark(_GRAMMAR, parser="lalr", start=starts, transformer=_BracketRemover()).save(saved := io.BytesIO())
        return saved.getvalue()

    return Lark.load(io.BytesIO(CacheEntry("parser", lark.__version__).read_or_make(build)))
