"""PRISM expressions as LLVM IR. A state is an array of 64-bit words, with the bits of the Python evaluator's integer.

Where the evaluator would raise an error, the code records the state and goes on with a harmless value.
"""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import Any

from llvmlite import ir

from pacadvice.worlds.prism.native.expression_pool import OVERFLOW, REAL_FUNCTIONS, Expression, ExpressionPool
from pacadvice.worlds.prism_language.scope import Variable

BOOL = ir.IntType(1)
INT = ir.IntType(64)
DOUBLE = ir.DoubleType()
POINTER = INT.as_pointer()
TYPES = {"bool": BOOL, "int": INT, "double": DOUBLE}

_INLINE_SIZE = 24  # operators; a larger expression becomes a table or a function
_TABLE_BITS = 10  # the most bits of the state that index a table


class ModuleBuilder:
    """An LLVM module, with the functions and the tables that its code shares."""

    def __init__(self, pool: ExpressionPool, variables: Sequence[Variable]) -> None:
        self.module, self.pool, self.variables = ir.Module(), pool, variables
        self._shared: dict[Any, Any] = {}

    def function(self, key: Any, result: Any, body: Callable[["FunctionBuilder"], Any]) -> Any:
        """The internal function with this key. The first time, `body` writes it and returns its result."""
        if key not in self._shared:
            name = self.module.get_unique_name("f")
            function = ir.Function(self.module, ir.FunctionType(result, [POINTER] * 3), name)
            function.linkage = "internal"
            for argument in function.args[1:]:
                argument.add_attribute("noalias")
            code = FunctionBuilder(self, function)
            code.ret(body(code))
            self._shared[key] = function
        return self._shared[key]

    def table(self, key: Any, read: Sequence[Variable], entry: Callable[[int], int | None]) -> Any:
        """A table of `entry` for all values of the variables. None if those are too many, or if an entry is None."""
        if key not in self._shared and sum(variable.bits for variable in read) <= _TABLE_BITS:
            fields = [[raw << variable.shift for raw in range(1 << variable.bits)] for variable in read]
            entries = [entry(sum(parts)) for parts in itertools.product(*fields)]
            self._shared[key] = None
            if None not in entries:
                kind = ir.ArrayType(ir.IntType(32), len(entries))
                table = self._shared[key] = ir.GlobalVariable(self.module, kind, self.module.get_unique_name("t"))
                table.linkage = "internal"
                table.global_constant = True
                table.initializer = kind(entries)
        return self._shared.get(key)


class FunctionBuilder(ir.IRBuilder):  # type: ignore[misc]
    """Writes a function whose last arguments are the state, a buffer for results, and the record of a failure."""

    def __init__(self, owner: ModuleBuilder, function: Any) -> None:
        super().__init__(function.append_basic_block())
        self.owner, self._expressions = owner, owner.pool.expressions
        self.state, self.out, self.failure = function.args[-3:]

    def word(self, pointer: Any, index: int) -> Any:
        return self.gep(pointer, [INT(index)])

    def shared(self, key: Any, result: Any, body: Callable[["FunctionBuilder"], Any], out: Any = None) -> Any:
        """Calls the function that `ModuleBuilder.function` makes."""
        return self.call(self.owner.function(key, result, body), [self.state, out or self.out, self.failure])

    def look_up(self, key: Any, numbers: Iterable[int], entry: Callable[[int], int | None]) -> Any:
        """Reads `entry` from a table over the variables of some expressions. None if there can be no such table."""
        numbers = list(numbers)
        reads = reduce(int.__or__, (self.owner.pool.terms[number].reads for number in numbers))
        read = [variable for variable in self.owner.variables if reads >> variable.shift & 1]
        if any(self._expressions[number].can_fail for number in numbers):
            return None
        if (table := self.owner.table(("table", key), read, entry)) is None:
            return None
        index = INT(0)
        for variable in read:
            index = self.or_(self.shl(index, INT(variable.bits)), self.bits(variable))
        return self.sext(self.load(self.gep(table, [INT(0), index])), INT)

    def require(self, condition: Any) -> None:
        """Records a failure in the current state unless a condition holds. The code goes on either way."""
        with self.if_then(self.not_(condition), likely=False):
            self.shared("fail", BOOL, FunctionBuilder._record_failure)

    def _record_failure(self) -> Any:
        """Keeps the first state in which a check has failed: a flag, and then its words."""
        with self.if_then(self.icmp_signed("==", self.load(self.failure), INT(0))):
            self.store(INT(1), self.failure)
            for index in range(word_count(self.owner.variables)):
                self.store(self.load(self.word(self.state, index)), self.word(self.failure, index + 1))
        return BOOL(0)

    def bits(self, variable: Variable) -> Any:
        """Reads a variable's field of the state, which is its value less the lower end of its range."""
        index, shift = divmod(variable.shift, 64)
        bits = self.lshr(self.load(self.word(self.state, index)), INT(shift))
        if shift + variable.bits > 64:
            bits = self.or_(bits, self.shl(self.load(self.word(self.state, index + 1)), INT(64 - shift)))
        return self.and_(bits, INT((1 << variable.bits) - 1))

    def assign(self, variable: Variable, value: Any) -> None:
        """Sets a variable in the state that `out` points to."""
        raw = self.zext(value, INT) if variable.type == "bool" else self.sub(value, INT(variable.low))
        self.require(self.icmp_unsigned("<=", raw, INT(variable.high - variable.low)))
        change = self.xor(self.and_(raw, INT((1 << variable.bits) - 1)), self.bits(variable))
        index, shift = divmod(variable.shift, 64)
        parts = [self.shl(change, INT(shift))]
        if shift + variable.bits > 64:
            parts.append(self.lshr(change, INT(64 - shift)))
        for offset, part in enumerate(parts):
            word = self.word(self.out, index + offset)
            self.store(self.xor(self.load(word), part), word)

    def double(self, number: int) -> Any:
        value = self.value(number)
        return value if value.type == DOUBLE else (self.uitofp if value.type == BOOL else self.sitofp)(value, DOUBLE)

    def value(self, number: int) -> Any:
        expression = self._expressions[number]
        if expression.size <= _INLINE_SIZE:
            return self._inline(expression)
        if (found := self._tabled(number)) is not None:
            return found
        return self.shared(number, TYPES[expression.type], lambda code: code._inline(expression))

    def _tabled(self, number: int) -> Any:
        """The value of a large condition over few variables, from a table. None for any other expression."""
        expression, term = self._expressions[number], self.owner.pool.terms[number]
        if expression.type == "bool" and expression.size > _INLINE_SIZE:
            found = self.look_up(number, [number], lambda state: int(term.of(state)))
            return found and self.trunc(found, BOOL)
        return None

    def choose(self, condition: Any, then: Callable[[], Any], otherwise: Callable[[], Any]) -> Any:
        """Evaluates one of two values, and not the other."""
        found = []
        with self.if_else(condition) as branches:
            for branch, make in zip(branches, (then, otherwise), strict=True):
                with branch:
                    found.append((make(), self.block))
        return self._merged(found)

    def _merged(self, found: list[tuple[Any, Any]]) -> Any:
        merged = self.phi(found[0][0].type)
        for value, block in found:
            merged.add_incoming(value, block)
        return merged

    def compare(self, sign: str, left: Any, right: Any) -> Any:
        if left.type != DOUBLE:
            return self.icmp_signed("==" if sign == "=" else sign, left, right)
        compare = self.fcmp_unordered if sign == "!=" else self.fcmp_ordered
        return compare("==" if sign == "=" else sign, left, right)

    def intrinsic(self, name: str, *arguments: Any) -> Any:
        signature = ir.FunctionType(DOUBLE, [DOUBLE] * len(arguments))
        return self.call(self.module.declare_intrinsic(f"llvm.{name}", [DOUBLE], signature), arguments)

    def is_within(self, value: Any, limit: float = math.inf) -> Any:
        return self.compare("<", self.intrinsic("fabs", value), DOUBLE(limit))

    def _inline(self, expression: Expression) -> Any:
        operator, kind, operands = expression[:3]
        read = self.double if kind == "double" else self.value
        match operator:
            case "constant":
                return TYPES[kind](expression.value)
            case "error":
                self.require(BOOL(0))
                return TYPES[kind](0)
            case "variable":
                bits = self.bits(expression.value)
                return self.trunc(bits, BOOL) if kind == "bool" else self.add(bits, INT(expression.value.low))
            case "and" | "or":
                return self._short_circuit(operator == "or", operands)
            case "not":
                return self.not_(self.value(operands[0]))
            case "?":
                return self._cases(operands, read)
            case "sum" if kind == "int" and not expression.can_fail:
                return self._count(operands)
        if kind == "bool":
            mixed = any(self._expressions[operand].type == "double" for operand in operands)
            return self.compare(operator, *map(self.double if mixed else self.value, operands))
        if operator in ("^", "pow") and kind == "int":
            return self._whole_power(*map(self.value, operands))
        if operator in ("floor", "ceil", "round") and self._expressions[operands[0]].type == "int":
            return self.value(operands[0])
        if operator in REAL_FUNCTIONS:
            return self._real_function(operator, *map(self.double, operands))
        values = list(map(read, operands))
        if operator == "negate":
            return self.fneg(values[0]) if kind == "double" else self._arithmetic("*", values[0], INT(-1))
        return reduce(lambda left, right: self._arithmetic(operator, left, right), values)

    def _short_circuit(self, decisive: bool, operands: Sequence[int]) -> Any:
        """Evaluates operands until one has the `decisive` value: true for `or`, and false for `and`."""
        if len(operands) == 2 and (second := self._tabled(operands[1])) is not None:  # quicker than a branch
            return (self.or_ if decisive else self.and_)(self.value(operands[0]), second)
        end, found = self.append_basic_block(), []
        for operand in operands:
            value, onward = self.value(operand), self.append_basic_block()
            found.append((BOOL(decisive), self.block))
            self.cbranch(value, *((end, onward) if decisive else (onward, end)))
            self.position_at_end(onward)
        found.append((BOOL(not decisive), self.block))
        self.branch(end)
        self.position_at_end(end)
        return self._merged(found)

    def _cases(self, operands: Sequence[int], read: Callable[[int], Any]) -> Any:
        """Evaluates the value after the first condition that holds, or else the last operand."""
        end, found = self.append_basic_block(), []
        for condition, value in zip(operands[:-1:2], operands[1::2], strict=True):
            then, onward = self.append_basic_block(), self.append_basic_block()
            self.cbranch(self.value(condition), then, onward)
            self.position_at_end(then)
            found.append((read(value), self.block))
            self.branch(end)
            self.position_at_end(onward)
        found.append((read(operands[-1]), self.block))
        self.branch(end)
        self.position_at_end(end)
        return self._merged(found)

    def _whole_power(self, base: Any, exponent: Any) -> Any:
        """Multiplies exactly, by repeated squaring. The same power in doubles tells whether the result fits."""
        rough = self.intrinsic("pow", self.sitofp(base, DOUBLE), self.sitofp(exponent, DOUBLE))
        self.require(self.and_(self.compare(">=", exponent, INT(0)), self.is_within(rough, 2 * OVERFLOW)))
        # If it fits, an exponent of 64 or more has a base of 0, 1 or -1, and only its parity matters.
        is_small = self.compare("<", exponent, INT(64))
        exponent = self.select(is_small, exponent, self.or_(self.and_(exponent, INT(1)), INT(2)))
        result = INT(1)
        for bit in range(6):
            result = self.select(self.trunc(self.lshr(exponent, INT(bit)), BOOL), self.mul(result, base), result)
            base = self.mul(base, base)
        return result

    def _count(self, operands: Sequence[int]) -> Any:
        """A sum that cannot overflow. Variables of one bit are counted a word at a time."""
        masks, total = Counter[int](), INT(0)
        for operand in operands:
            part = self._expressions[operand]
            if part.operator == "variable" and (part.value.low, part.value.bits) == (0, 1):
                index, shift = divmod(part.value.shift, 64)
                if not masks[index] >> shift & 1:
                    masks[index] |= 1 << shift
                    continue
            total = self.add(total, self.value(operand))
        for index, mask in masks.items():
            total = self.add(total, self.ctpop(self.and_(self.load(self.word(self.state, index)), INT(mask))))
        return total

    def _arithmetic(self, operator: str, left: Any, right: Any) -> Any:
        if operator in ("min", "max"):
            return self.select(self.compare("<" if operator == "min" else ">", right, left), right, left)
        if left.type == DOUBLE:
            return {"sum": self.fadd, "*": self.fmul, "/": self.fdiv}[operator](left, right)
        if operator == "mod":
            valid = self.compare("!=", right, INT(0))
            self.require(valid)
            size = self.select(self.compare("<", right, INT(0)), self.neg(right), self.select(valid, right, INT(1)))
            rest = self.srem(left, size)
            return self.select(self.compare("<", rest, INT(0)), self.add(rest, size), rest)
        result = (self.sadd_with_overflow if operator == "sum" else self.smul_with_overflow)(left, right)
        self.require(self.not_(self.extract_value(result, 1)))
        return self.extract_value(result, 0)

    def _real_function(self, operator: str, first: Any, second: Any = None) -> Any:
        if operator == "log":
            for sign, value, limit in (("<", first, 0), ("<=", second, 0), ("=", second, 1)):
                self.require(self.not_(self.compare(sign, value, DOUBLE(limit))))
            return self.fdiv(self.intrinsic("log", first), self.intrinsic("log", second))
        if second is None:
            shifted = self.fadd(first, DOUBLE(0.5)) if operator == "round" else first
            result = self.intrinsic("ceil" if operator == "ceil" else "floor", shifted)
        else:
            finite = self.and_(self.is_within(first), self.is_within(second))
            result = self.intrinsic("pow", first, second)
            self.require(self.or_(self.is_within(result), self.not_(finite)))
            return result
        valid = self.is_within(result, OVERFLOW)
        self.require(valid)
        return self.fptosi(self.select(valid, result, DOUBLE(0)), INT)


def word_count(variables: Iterable[Variable]) -> int:
    return max((variable.shift + variable.bits - 1 for variable in variables), default=0) // 64 + 1
